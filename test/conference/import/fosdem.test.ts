import { describe, expect, test } from "bun:test";
import { expectProblem } from "../../support/client.ts";
import { expectFosdem, FOSDEM, FOSDEM_COUNTS } from "../../support/fosdem.ts";
import { NEEDS_SAMPLES, SAMPLES } from "../../support/processes.ts";
import { STORES, suite } from "../../support/suite.ts";

describe.skipIf(!SAMPLES)(`a real conference${NEEDS_SAMPLES}`, () => {
  suite("FOSDEM 2025", { targets: STORES }, ({ guest, admin }) => {
    test("a cut-off file is refused with its line, and changes nothing", async () => {
      const cut = (await Bun.file(FOSDEM).text()).slice(0, 2_000_000);
      expectProblem(await admin.post("/import", cut), 422, new RegExp(`line ${cut.split("\n").length}\\b`));
      expect((await guest.read("/talk")).total).toBe(0);
    });

    test("it imports whole, and a second time with no change", async () => {
      expect((await admin.post("/import", await Bun.file(FOSDEM).bytes())).body).toMatchObject(FOSDEM_COUNTS);
      await expectFosdem(guest);
      expect((await admin.post("/import", await Bun.file(FOSDEM).bytes())).body).toMatchObject({
        talks: { unchanged: 1105 },
        changes: [],
      });
    });
  });
});

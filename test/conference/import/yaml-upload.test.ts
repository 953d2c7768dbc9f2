import { expect, test } from "bun:test";
import { expectStatus } from "../../support/client.ts";
import { counts } from "../../support/frab.ts";
import { suite } from "../../support/suite.ts";

const FILE = `timezone: Europe/Oslo
days:
  - date: 2028-05-04
    talks:
      - { title: Sourdough at sea, time: 9.30 - 10.10, room: Galley, speakers: [om] }
speakers:
  om: { name: Odile Marsh, company: Rope Ltd }
`;

suite("a YAML programme", {}, ({ admin }) => {
  test("is imported with its speakers, once", async () => {
    const load = async () => expectStatus(await admin.post("/import", FILE), 200).body;
    expect(await load()).toMatchObject({ format: "yaml", talks: counts(1) });
    expect((await load()).talks).toMatchObject({ created: 0, unchanged: 1 });
    expect(await admin.read("/talk/1")).toMatchObject({
      starts_at: "2028-05-04T09:30:00+02:00",
      duration: 40,
    });
    expect(await admin.read("/speaker/1")).toMatchObject({ name: "Odile Marsh", company: "Rope Ltd" });
  });
});

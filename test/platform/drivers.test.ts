import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, form, PDF, PNG, pluck } from "../support/client.ts";
import { STORES, suite } from "../support/suite.ts";

const multipart = (...parts) =>
  Buffer.from(`${parts.map((part) => `--b\r\n${part}\r\n`).join("")}--b--\r\n`, "latin1");
const field = (name, value, more = "") =>
  `Content-Disposition: form-data; name="${name}"${more}\r\n\r\n${value}`;
const MULTIPART = { "content-type": "multipart/form-data; boundary=b" };

suite("on each driver", { targets: STORES, app: "yard", accounts: false }, ({ guest, runtime }) => {
  test("a trigger's message reaches the client, even one that sounds like an outage", async () => {
    expectProblem(
      await guest.post("/crate", { label: "scrap" }),
      409,
      /^The yard is overloaded: its disk is full$/,
    );
    const { id } = await guest.create("/crate", { label: "sealed" });
    expectProblem(await guest.delete(`/crate/${id}`), 409, /^A sealed crate stays$/);
    expect(pluck(await guest.list("/crate?page_size=100"), "label")).not.toContain("scrap");
    await guest.patch(`/crate/${id}`, { label: "open" });
  });

  test("a broken constraint is named, by field where SQLite says which", async () => {
    await guest.create("/crate", { label: "Tea", weight: 500 });
    expect(faultsOf(await guest.post("/crate", { weight: -1 }))).toEqual(["weight checkFailed"]);
    expect(faultsOf(await guest.post("/crate", { weight: 1.5 }))).toEqual(["weight invalidType"]);
    expect(faultsOf(await guest.post("/crate", { weight: 500 }))).toEqual(["weight recordFound"]);
    expectProblem(await guest.post("/crate", { label: "TEA" }), 409, /UNIQUE.*'crates_label'\)$/);
    expectProblem(await guest.post("/crate", { notes: "{" }), 422, /\(malformed JSON\)$/);
  });

  test("a fault of the schema is named", async () => {
    expectProblem(await guest.post("/slot", { shelf: "A" }), 409, /foreign key mismatch.*"shelves"\)$/);
    expectProblem(await guest.get("/stock"), 500, /\(no such table: stock\)$/);
  });

  test("sixty requests at once are all answered, and so are the next sixty", async () => {
    for (const round of [1, 2]) {
      const replies = await Promise.all(
        Array.from({ length: 60 }, (_, index) =>
          index % 10 === 0 ? guest.post("/crate", { label: `${round}.${index}` }) : guest.get("/crate"),
        ),
      );
      expect(replies.filter(({ status }) => status > 201)).toEqual([]);
    }
  });

  test("a file field takes image/* and text/csv, and nothing else", async () => {
    const manifest = new File(["BMW,3\n"], "cars.csv");
    const made = await guest.create("/crate", form({ manifest, picture: new File([PNG], "a") }));
    expect(made).toMatchObject({ manifest: { type: "text/csv" }, picture: { type: "image/png" } });
    expect((await guest.get(made._links.picture.href)).bytes).toEqual(PNG);
    expect(faultsOf(await guest.put(`/crate/${made.id}/picture`, PDF))).toEqual([
      "picture fileMimeTypeFalse",
    ]);
    expect(faultsOf(await guest.put(`/crate/${made.id}/manifest`, PNG))).toEqual([
      "manifest fileMimeTypeFalse",
    ]);
  });

  test("a host's middleware may read the body first", async () => {
    expect(await guest.create("/nosy/crate", { label: "Read twice" })).toMatchObject({ label: "Read twice" });
    const made = await guest.create("/nosy/crate", form({ picture: new File([PNG], "a.png") }));
    expect(made.picture.size).toBe(PNG.length);
  });

  test("a part is stored as it was sent, or refused", async () => {
    const post = (path, ...parts) => guest.post(path, multipart(...parts), MULTIPART);
    const latin = field("label", "caf\xe9", "\r\nContent-Type: text/plain; charset=ISO-8859-1");
    expect(expectStatus(await post("/crate", latin), 201).body.label).toBe("café");
    expectProblem(await post("/crate", field("label", "caf\xe9")), 400, /"label" is not UTF-8/);
    expectProblem(await post("/crate", "Content-Type: text/plain\r\n\r\nlost"), 400, /no name/);
    const file = field("manifest", "a,b", '; filename="a.csv"');
    expectProblem(await post("/crate", file, field("manifest", "text")), 400, /both as a file and as text/);
    expectProblem(await post("/echo", file), 400, /"manifest" is a file/);
    const encoded = { "content-type": "application/x-www-form-urlencoded" };
    expectProblem(await guest.post("/crate", "label=caf%E9", encoded), 400, /not UTF-8/);
  });

  test("a large multipart body is stored whole, up to a Worker's limit", async () => {
    const picture = (mebibytes) => new File([PNG, new Uint8Array(mebibytes * 2 ** 20).fill(13)], "big.png");
    const sent = picture(5);
    const made = await guest.create("/crate", form({ picture: sent }));
    expect(Bun.hash((await guest.get(made._links.picture.href)).bytes)).toBe(Bun.hash(await sent.bytes()));
    if (runtime === "worker") {
      expectProblem(await guest.post("/crate", form({ picture: picture(32) })), 413, /32 MiB.*raw/);
    }
  });
});

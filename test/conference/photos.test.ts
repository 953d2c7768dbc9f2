import { beforeEach, expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, form, PDF, PNG } from "../support/client.ts";
import { eventually, suite } from "../support/suite.ts";

const GIF = new TextEncoder().encode("GIF89a and so on");

// The history would keep the files that go.
suite("photos", { env: { HALLWAY_HISTORY_DAYS: "0" } }, ({ server, guest, admin }) => {
  // Files outlive the rows that are put back after each test, so each counts its own.
  let earlier;
  beforeEach(() => {
    earlier = server.storedFiles();
  });
  const stored = (count) => eventually(() => expect(server.storedFiles() - earlier).toBe(count));
  const createAda = (bytes) =>
    admin.create("/v2/speaker", form({ name: "Ada", photo: new File([bytes], "ada") }));

  test("a photo comes beside other fields, and its type from its bytes", async () => {
    const photo = new File([PNG], "../../evil.html", { type: "text/html" });
    const speaker = await admin.create("/v2/speaker", form({ name: "Ada", "contact[phone]": "1", photo }));
    expect(speaker).toMatchObject({
      name: "Ada",
      contact: { phone: "1" },
      photo: { type: "image/png", size: PNG.length, name: "evil.html" },
    });
    expect(speaker.photo.key).toBeUndefined();
    const got = await guest.get(speaker._links.photo.href);
    expect([got.type, got.bytes, got.headers.get("x-content-type-options")]).toEqual([
      "image/png",
      PNG,
      "nosniff",
    ]);
    await stored(1);
  });

  test("a raw PUT, a PATCH and a PUT each replace it, and leave no old file", async () => {
    await createAda(PNG);
    expect((await admin.put("/speaker/1/photo", GIF)).body.photo.type).toBe("image/gif");
    expect((await admin.patch("/speaker/1", form({ photo: new File([PNG], "a.png") }))).body.photo.type).toBe(
      "image/png",
    );
    expect(
      (await admin.put("/v2/speaker/1", form({ name: "Ada L.", photo: new File([GIF], "a.gif") }))).body.name,
    ).toBe("Ada L.");
    await admin.put("/v2/speaker/1", { name: "Ada" });
    expect((await guest.get("/speaker/1/photo")).bytes).toEqual(GIF);
    await stored(1);
  });

  test("a refused upload changes nothing and leaves nothing", async () => {
    await createAda(GIF);
    const huge = new Blob([PNG, new Uint8Array(10 * 2 ** 20)]);
    expect(faultsOf(await admin.put("/speaker/1/photo", PDF, { "content-type": "image/png" }))).toEqual([
      "photo fileMimeTypeFalse",
    ]);
    expect(
      faultsOf(await admin.put("/speaker/1/photo", '<svg xmlns="http://www.w3.org/2000/svg"/>')),
    ).toEqual(["photo fileMimeTypeFalse"]);
    expect(faultsOf(await admin.post("/v2/speaker", form({ photo: new File([PNG], "a.png") })))).toEqual([
      "name isEmpty",
    ]);
    expect(
      faultsOf(await admin.patch("/speaker/1", form({ name: "No", photo: new File([huge], "a.png") }))),
    ).toEqual(["photo fileSizeTooBig"]);
    expectProblem(await admin.put("/speaker/1/photo", huge), 413, /10 MiB/);
    expectProblem(
      await admin.put("/speaker/1/photo", huge.stream().pipeThrough(new TransformStream())),
      413,
      /10 MiB/,
    );
    expectProblem(await admin.put("/speaker/9/photo", PNG), 404);
    expectProblem(await guest.put("/speaker/1/photo", PNG), 401);
    expect(await guest.read("/speaker/1")).toMatchObject({ name: "Ada", photo: { type: "image/gif" } });
    await stored(1);
  });

  test("a photo is hidden with its speaker, and goes when it is removed or they are", async () => {
    await createAda(PNG);
    await admin.patch("/speaker/1", { status: "draft" });
    expectProblem(await guest.get("/speaker/1/photo"), 404);
    expectStatus(await admin.delete("/speaker/1/photo"), 204);
    expectProblem(await admin.get("/speaker/1/photo"), 404);
    expect((await admin.read("/speaker/1"))._links.photo).toBeUndefined();
    await stored(0);
    await admin.put("/speaker/1/photo", PNG);
    await admin.delete("/speaker/1");
    await stored(0);
  });
});

// The plugins where they meet services whose definition changes.
import { expect, test } from "bun:test";
import { builderSuite, OPEN } from "../builder/support.ts";
import { expectProblem, expectStatus, PNG, pluck } from "../support/client.ts";
import { receiver } from "../support/receiver.ts";
import { eventually } from "../support/suite.ts";
import { entryOf, tryUndo, undo } from "./undo-support.ts";

const text = (name, more = {}) => ({ name, type: "text", ...more });

builderSuite("plugins and built services", { env: { HALLWAY_PRIVATE_URLS: "on" } }, ({ admin, apply }) => {
  const define = (fields, more = {}) =>
    apply({ services: [{ name: "stand", access: OPEN, fields, ...more }] });

  test("an undo brings back nothing that the definition has since come to forbid", async () => {
    const staff = (more) => ({ name: "staff", type: "object", list: true, fields: [text("name", more)] });
    const loose = [
      text("code"),
      staff({}),
      { name: "logo", type: "file" },
      { name: "near", type: "relation", to: "stand", list: true },
    ];
    await define(loose);
    await admin.create("/stand", [{ code: "A" }, { code: "B" }]);
    await admin.create("/stand", { code: "abc", staff: [{ name: "Annabel" }], near: [1, 2] });
    expectStatus(await admin.put("/stand/3/logo", PNG, { "content-type": "image/png" }), 200);
    const deleted = entryOf(await admin.delete("/stand/3"));
    for (const [index, tighter, reason] of [
      [0, { filters: ["upper"], pattern: "^[A-Z]+$" }, /stand 3 had a value for "code"/],
      [1, staff({ max: 3 }), /stand 3 had a value for "staff"/],
      [2, { types: ["application/pdf"] }, /stand 3 had a value for "logo"/],
      [3, { max: 1 }, /stand 3 would have more near than the 1/],
    ]) {
      await define(loose.with(index, { ...loose[index], ...tighter }));
      expectProblem(await tryUndo(admin, deleted), 409, reason);
    }
    await define([
      ...loose.with(0, text("code", { filters: ["upper"] })),
      text("size", { default: "small" }),
    ]);
    await undo(admin, deleted);
    expect(await admin.read("/stand/3")).toMatchObject({ code: "abc", size: "small" });
  });

  test("an undo empties no required field, and says so if a deleted record had none", async () => {
    await define([text("code")]);
    await admin.create("/stand", [{ code: null }, { code: null }]);
    const filled = entryOf(await admin.patch("/stand/1", { code: "A" }));
    const deleted = entryOf(await admin.delete("/stand/2"));
    await define([text("code", { required: true })]);
    expectProblem(await tryUndo(admin, filled), 409, /stand 1 would have no "code"/);
    expect((await tryUndo(admin, deleted)).body.warnings).toEqual([
      '"code" is required, and stand 2 came back without it',
    ]);
  });

  test("a source can be run again at once when a new definition has cut its run short", async () => {
    await define([text("code")]);
    using file = receiver();
    const options = { service: "stand", key: "code" };
    const { id } = await admin.create("/source", { url: file.url, minutes: 60, options, paused: true });
    file.answer = async () => {
      await define([text("code"), text("title")]);
      return new Response("code\na\n");
    };
    expectProblem(await admin.post(`/source/${id}/run`), 503);
    file.answer = () => new Response("code\na\n");
    expect(expectStatus(await admin.post(`/source/${id}/run`), 200).body.state).toBe("ok");
  });

  test("a source and a webhook follow a service that is renamed, and that only one version has", async () => {
    const fields = [text("code", { filters: ["upper"] }), text("title")];
    await define(fields);
    using hook = receiver();
    using file = receiver();
    const publish = (rows) => (file.answer = () => new Response(`code,title,remark\n${rows}`));
    publish("a,Books,x\nb,Maps,x\nc,Toys,x\n");
    const webhook = await admin.create("/webhook", { url: hook.url, resources: ["stand"] });
    const options = { service: "stand", key: "code" };
    const source = await admin.create("/source", { url: file.url, minutes: 60, options });
    expect(source.report.warnings).toMatchObject([{ where: "remark" }]);
    const run = async () => (await admin.post(`/source/${source.id}/run`)).body.report.records;
    const newest = async () => (await admin.list("/history"))[0].id;

    await undo(admin, await newest());
    expect(await run()).toMatchObject({ created: 3 });
    await admin.patch("/stand/5", { title: "Charts" });
    await admin.delete("/stand/6");
    await define(fields, { name: "booth", was: "stand", versions: [2] });
    publish("a,Novels,y\nb,Maps,y\nc,Toys,y\n");
    expect(await run()).toEqual({ created: 0, updated: 1, unchanged: 1, deleted_here: 1 });
    await undo(admin, await newest());
    expect(pluck(await admin.list("/v2/booth"), "title")).toEqual(["Books", "Charts"]);
    expect(await run()).toMatchObject({ updated: 1 });
    expect(pluck(await admin.list("/v2/booth"), "title")).toEqual(["Novels", "Charts"]);

    const { _links } = await admin.create("/v2/booth", { code: "d" });
    await eventually(() => expect(hook.changes(webhook.secret).at(-1)._links.self).toEqual(_links.self));
  });
});

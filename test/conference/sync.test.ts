import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { itemsOf, pluck } from "../support/client.ts";
import { STORES, suite } from "../support/suite.ts";

const id = fc.integer({ min: 1, max: 6 });
const status = fc.constantFrom("confirmed", "draft");
const step = fc.oneof(
  fc
    .tuple(status, id)
    .map(([status, speaker]) => [
      "POST",
      "/v2/talk",
      { title: "New", status, speakers: [speaker, { name: "Nested" }] },
    ]),
  fc
    .tuple(fc.constantFrom("talk", "speaker"), id, status)
    .map(([kind, key, status]) => ["PATCH", `/${kind}/${key}`, { status }]),
  fc
    .tuple(id, fc.uniqueArray(id, { maxLength: 3 }))
    .map(([key, speakers]) => ["PATCH", `/talk/${key}`, { speakers }]),
  fc.tuple(id, fc.nat()).map(([key, number]) => ["PATCH", `/speaker/${key}`, { name: `Name ${number}` }]),
  fc
    .tuple(fc.constantFrom("PUT", "DELETE"), id, id)
    .map(([method, talk, speaker]) => [method, `/talk/${talk}/speakers/${speaker}`]),
  fc
    .tuple(fc.constantFrom("talk", "speaker"), fc.integer({ min: 5, max: 12 }))
    .map(([kind, key]) => ["DELETE", `/${kind}/${key}`]),
);

/** A record's own data, and the ids that it is related to. */
const essence = ({ _links, _embedded = {}, room, speakers, talks, ...fields }) => ({
  ...fields,
  related: pluck(_embedded.speakers ?? _embedded.talks ?? []),
});

suite("sync", { targets: STORES }, ({ guest, admin }) => {
  test("a client that follows /changes ends with exactly the public data", async () => {
    await admin.create("/v2/talk", Array(6).fill({ title: "First", speakers: [{ name: "First" }] }));
    const copy = { talk: new Map(), speaker: new Map(), conference: new Map() };
    let next = "/changes?page_size=5";
    for (const steps of await fc.sample(fc.array(step, { minLength: 1, maxLength: 4 }), {
      seed: 5,
      numRuns: 30,
    })) {
      for (const [method, path, body] of steps) await admin.send(method, path, body);
      for (let more = true; more; ) {
        const page = await guest.read(next);
        for (const { resource, id, change, _links } of itemsOf(page)) {
          if (change === "gone") copy[resource].delete(id);
          else copy[resource].set(id, essence(await guest.read(_links.self.href)));
        }
        [next, more] = [page._links.next.href, page.more];
      }
      for (const [kind, zoom] of [
        ["talk", "speakers"],
        ["speaker", "talks"],
      ]) {
        expect([...copy[kind].values()].sort((a, b) => a.id - b.id)).toEqual(
          (await guest.list(`/${kind}?page_size=1000&zoom=${zoom}`)).map(essence),
        );
      }
    }
    expect(await guest.list(next)).toEqual([]);
  });

  test("since gives what changed, and /changes what went", async () => {
    const [a, b, c] = pluck(
      itemsOf(await admin.create("/v2/talk", Array(4).fill({ title: "T", speakers: [{ name: "S" }] }))),
    );
    await Bun.sleep(20);
    const since = new Date().toISOString();
    await admin.patch(`/talk/${a}`, { speakers: [] });
    await admin.patch(`/talk/${b}`, { status: "draft" });
    await admin.delete(`/talk/${c}`);
    expect(pluck(await guest.list(`/talk?since=${since}`))).toEqual([a]);
    expect(pluck(await admin.list(`/talk?since=${Date.parse(since) / 1000}`))).toEqual([a, b]);
    const talks = (await guest.list(`/changes?since=${since}`)).filter(({ resource }) => resource === "talk");
    expect(talks.map(({ id, change }) => [id, change])).toEqual([
      [a, "updated"],
      [b, "gone"],
      [c, "gone"],
    ]);
  });
});

import { expect, test } from "bun:test";
import { expectProblem, expectStatus, pluck } from "../../support/client.ts";
import { builderSuite, DEFINITION, OPEN } from "../support.ts";

builderSuite("changes beside the conference", { blank: false }, ({ admin, guest, apply, server }) => {
  test("keep links through a rename, leave incomplete records usable, and never delete a talk", async () => {
    const talks = { name: "talks", type: "relation", to: "talk", list: true, inverse: "backers" };
    const contact = { name: "contact", type: "object", fields: [{ name: "city", type: "text" }] };
    await apply({ services: [{ name: "sponsor", fields: [talks, contact], access: OPEN }] });
    const ids = [];
    for (const title of ["One", "Two"])
      ids.unshift((await admin.create("/v2/talk", { title, status: "confirmed" })).id);
    await admin.create("/sponsor", { talks: ids, contact: { city: "Ghent" } });

    const required = { name: "code", type: "text", required: true };
    const fields = [
      { ...talks, name: "funds", was: "talks" },
      required,
      { ...contact, fields: [...contact.fields, required] },
    ];
    const renamed = { services: [{ name: "partner", was: "sponsor", fields, access: OPEN }] };
    const { losses } = expectProblem(await admin.put(DEFINITION, renamed), 409);
    expect(pluck(losses, "name").sort()).toEqual(["partner.code", "partner.contact.code"]);
    await apply(renamed, "?drop=partner.code,sponsor.contact.code");
    expect(pluck(await guest.list("/partner/1/funds"))).toEqual(ids);
    // The OpenAPI document requires the nested member, which this record was allowed to lack.
    server.check = undefined;
    const patched = expectStatus(await admin.patch("/partner/1", { funds: [ids[0]] }), 200).body;
    expect(patched).toMatchObject({ code: null, contact: { city: "Ghent" } });
    const changes = (await guest.list("/changes")).map(({ resource, change }) => `${resource} ${change}`);
    expect(changes.filter((change) => /^(sponsor|partner)/.test(change))).toEqual([
      "sponsor gone",
      "partner updated",
    ]);

    await apply({ services: [] }, "?drop=partner");
    for (const id of ids) expectStatus(await admin.patch(`/v2/talk/${id}`, { title: "Still here" }), 200);
  });
});

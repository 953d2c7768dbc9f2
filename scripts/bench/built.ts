import assert from "node:assert/strict";
import type { Definition } from "../../src/builder/definition/types.ts";
import { rates } from "./load.ts";
import { json, report } from "./report.ts";
import { hallway, logIn, post } from "./servers.ts";

/** A hall has the members and links of the conference's room, which is declared in code. */
const DEFINITION: Definition = {
  services: [
    {
      name: "hall",
      fields: [
        { name: "guid", type: "text" },
        { name: "name", type: "text", required: true, unique: true, search: true },
        { name: "capacity", type: "integer" },
        { name: "description", type: "text" },
        { name: "position", type: "integer" },
        { name: "translations", type: "json" },
      ],
      access: { read: "anyone", create: "organiser" },
    },
    {
      name: "show",
      fields: [{ name: "hall", type: "relation", to: "hall", inverse: "talks" }],
      access: { read: "anyone" },
    },
  ],
};

/** A built service against the same one declared in code, in one server. */
export async function builtAgainstDeclared(): Promise<void> {
  const server = await hallway("built", { HALLWAY_CACHE: "off" });
  const headers = await logIn(server);
  const applied = await fetch(`${server.url}/api-tools/definition`, {
    method: "PUT",
    headers: { ...headers, "content-type": "application/json" },
    body: JSON.stringify(DEFINITION),
  });
  assert.equal(applied.status, 200);
  const [built, declared] = [`${server.url}/hall`, `${server.url}/room`];
  const rooms = Array.from({ length: 1000 }, (_, index) => ({
    name: `Room ${index}`,
    capacity: index + 1,
    description: "Up the stairs, and then to the left",
  }));
  await post(declared, rooms, headers);
  await post(
    built,
    rooms.map((room) => ({ ...room, guid: crypto.randomUUID() })),
    headers,
  );
  const sizeOfPage = async (url: string): Promise<number> => JSON.stringify(await json(url)).length;
  // Rooms have an order of their own, which a built service cannot have.
  const [builtPage, declaredPage] = [`${built}?sort=id`, `${declared}?sort=id`];
  assert.equal(await sizeOfPage(builtPage), await sizeOfPage(declaredPage));
  const figures = await rates({ url: builtPage }, { url: declaredPage });
  report("A page of a built service, cache off", figures, "/s", "declared in code", 0.9);
  await server.stop();
}

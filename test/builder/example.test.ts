import { expect, test } from "bun:test";
import { parseDefinition } from "../../src/builder/definition/parse.ts";
import { exampleReply, exampleRequest } from "../../src/ui/console/client/screens/builder/example-record.ts";
import { textMatching } from "../../src/ui/console/client/screens/builder/example-text.ts";
import { expectStatus } from "../support/client.ts";
import { builderSuite, OPEN } from "./support.ts";

const hall = { name: "hall", fields: [{ name: "title", type: "text" }], access: OPEN };
const plain = ["text", "integer", "number", "boolean", "date", "time", "instant", "email", "url", "json"];
const stand = {
  name: "stand",
  access: OPEN,
  fields: [
    ...plain.map((type) => ({ name: type, type })),
    { name: "code", type: "text", filters: ["upper"], pattern: "^[A-Z]{3}-\\d+$" },
    { name: "short", type: "text", max: 8, filters: ["lower"] },
    { name: "long", type: "text", min: 40 },
    { name: "floor", type: "integer", max: -1 },
    { name: "opens", type: "date", min: "2030-01-01" },
    { name: "size", type: "choice", values: ["small", "large"], default: "large" },
    { name: "staff", type: "object", list: true, min: 2, fields: [{ name: "email", type: "email" }] },
    { name: "secret", type: "text", hidden: true },
    { name: "pin", type: "text", read: "nobody" },
    { name: "later", type: "text", versions: [2] },
    { name: "notes", type: "text", read: "nobody", write: "anyone" },
    { name: "logo", type: "file" },
    { name: "hall", type: "relation", to: "hall", required: true, inverse: "stands" },
    { name: "store", type: "relation", to: "hall" },
    { name: "neighbours", type: "relation", to: "stand", list: true },
  ],
};

for (const blank of [true, false])
  builderSuite(
    `the editor's example, ${blank ? "alone" : "beside the conference"}`,
    { blank, targets: blank ? undefined : ["bun"] },
    ({ server, admin, apply }) => {
      test("is accepted, and shows the real reply", async () => {
        const definition = { services: [hall, stand] };
        await apply(definition);
        for (const service of definition.services) {
          const { body } = expectStatus(
            await admin.post(`/${service.name}`, exampleRequest(service, 1)),
            201,
          );
          const example = exampleReply(service, definition, {
            url: `${server.url}/${service.name}`,
            version: 1,
            isApigility: !blank,
          });
          // The example shows only the id of an embedded record.
          expect(body._embedded ?? {}).toMatchObject(example._embedded ?? {});
          expect(body).toEqual({
            ...example,
            _embedded: example._embedded && expect.any(Object),
            created_at: expect.any(String),
            updated_at: expect.any(String),
          });
        }
      });
    },
  );

test.each([
  "^[A-Z]{3}$",
  "^\\+?[0-9 ()-]{7,15}$",
  "^#(?:[0-9a-f]{3}){1,2}$",
  "^(GB|DE)\\d{2}( \\w{4})+$",
  "^[^\\s@]+@example\\.org$",
  "^\\p{Lu}\\p{Ll}*?(?<rest>-x)?$",
  "^[a-z0-9]+(-[a-z0-9]+)*$",
])("the example for the pattern %s matches it", (pattern) => {
  expect(textMatching(pattern, 3)).toMatch(new RegExp(pattern, "u"));
});

test("the manual's definition is valid", async () => {
  const [, json] = /```json\n(.*?)```/s.exec(await Bun.file("docs/builder.md").text());
  const surroundings = { roles: ["admin", "organiser"], versions: null, targets: [], reserved: [] };
  expect(parseDefinition(JSON.parse(json), surroundings).services).toHaveLength(1);
});

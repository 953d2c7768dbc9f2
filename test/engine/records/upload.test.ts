import { expect, test } from "bun:test";
import { checkUpload } from "../../../src/engine/records/files/upload.ts";
import { Faults } from "../../../src/engine/validation/faults.ts";

test.each([
  [99, {}],
  [100, {}],
  [101, { scan: { fileSizeTooBig: expect.any(String) } }],
])("a file of %d bytes is checked against a limit of 100", (size, expected) => {
  const faults = new Faults();
  const upload = { head: Buffer.alloc(size, "a"), size, name: "a.txt", type: "text/plain" };
  checkUpload(upload, { types: ["text/plain"], maxBytes: 100 }, ["scan"], faults);
  expect(faults.problem().members.validation_messages).toEqual(expected);
});

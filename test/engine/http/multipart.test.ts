import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { partsOf } from "../../../src/engine/http/multipart.ts";

const read = (text, type = 'multipart/form-data; Boundary="b"') =>
  [...partsOf(Buffer.from(text), type)].map(({ name, filename, bytes }) => [name, filename, String(bytes)]);
const A = "content-disposition: form-data; name=a";

test("whatever FormData writes is read back", async () => {
  const name = fc.string({ unit: fc.constantFrom(...'aé日 ;="[]-'), minLength: 1 });
  const bytes = fc.array(fc.constantFrom(13, 10, 45, 0, 255)).map((each) => Uint8Array.from(each));
  const property = fc.asyncProperty(
    fc.array(fc.tuple(name, name, bytes), { minLength: 1 }),
    async (files) => {
      const data = new FormData();
      for (const [field, filename, content] of files) data.append(field, new File([content], filename));
      const encoded = new Response(data);
      const type = encoded.headers.get("content-type");
      const parts = [...partsOf(await encoded.bytes(), type)];
      expect(parts.map((part) => [part.name, part.filename, part.bytes])).toEqual(files);
    },
  );
  await fc.assert(property, { seed: 7578, numRuns: 200 });
});

test.each([
  [`before\r\n--b \r\n${A}\r\n\r\n1\r\n--b--\r\nafter`, [["a", undefined, "1"]]],
  [`--b\r\n${A}\r\n\r\n1\r\n--bb\r\n--b--`, [["a", undefined, "1\r\n--bb"]]],
  [`--b\r\n${A}; filename*=UTF-8''%C3%A9.txt\r\n\r\n\r\n--b--`, [["a", "é.txt", ""]]],
  [`--b\r\n${A}; filename="x\\"y"\r\n\r\n\r\n--b--`, [["a", 'x"y', ""]]],
  ["--b--\r\n", []],
])("%j is read", (body, parts) => expect(read(body)).toEqual(parts));

test.each([
  [`--b\r\n${A}\r\n\r\ncut off`, /does not end/],
  [`--b\r\n${A}\r\n1\r\n--b--`, /blank line/],
  [`--b\r\n${A}\r\nContent-Transfer-Encoding: base64\r\n\r\nMQ==\r\n--b--`, /Content-Transfer-Encoding/],
  [`--b--\r\n--b\r\n${A}\r\n\r\n1\r\n--b--`, /after its last boundary/],
])("%j is refused", (body, why) => expect(() => read(body)).toThrow(why));

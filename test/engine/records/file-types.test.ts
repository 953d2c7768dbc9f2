import { expect, test } from "bun:test";
import { sniff } from "../../../src/engine/records/files/sniff.ts";
import { PDF, PNG } from "../../support/client.ts";

const SVG = '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>';

test.each([
  [["image/*"], PNG, "a.pdf", "", "image/png"],
  [["IMAGE/PNG"], PNG, null, "", "image/png"],
  [["image/*"], SVG, null, "", "image/svg+xml"],
  [["image/*"], "BMW,3", "a.bmp", "image/bmp", undefined],
  [["image/*"], "<script>", "a.svg", "image/svg+xml", undefined],
  [["text/csv"], "a,b", null, "", "text/csv"],
  [["text/csv"], Buffer.from("\ufeffa,b", "utf16le"), "a.csv", "application/vnd.ms-excel", "text/csv"],
  [["text/csv"], PDF, "a.csv", "text/csv", undefined],
  [["text/plain", "text/csv"], "a,b", "a.csv", "", "text/csv"],
  [["text/plain", "text/csv"], "a,b", null, "text/csv", "text/csv"],
  [["text/csv", "text/plain"], "Notes", "a.txt", "", "text/plain"],
  [["application/json", "text/csv"], "[id],b", "a.csv", "", "text/csv"],
  [["application/json"], "\ufeff {}", null, "", "application/json"],
  [["application/json"], "Notes", "a.json", "", undefined],
  [["text/*"], "# Notes", "a.md", "", "text/markdown"],
  [["text/*"], "<p>", "a.html", "text/html", "text/plain"],
  [["text/*"], PNG, "a.txt", "text/plain", undefined],
  [["application/pdf", "text/plain"], PDF, "a.txt", "text/plain", "application/pdf"],
  [["audio/wav"], "RIFF\0\0\0\0WAVEfmt ", null, "", "audio/wav"],
  [["*/*"], "\x01\x02\x03", null, "text/html", "application/octet-stream"],
  [["application/*"], PNG, null, "", undefined],
])("%# %j", (allowed, content, name, type, expected) => {
  expect(sniff(Buffer.from(content), { name, type }, allowed)).toBe(expected);
});

// Compiles the CLI into one executable: dist/hallway, or the path that is given.
import { packedSource } from "../src/cli/pack.ts";

const outfile = process.argv[2] ?? "dist/hallway";
await Bun.build({
  entrypoints: ["src/main.ts"],
  // The JIT holds back while the program starts, since that code runs once. src/main.ts then lets it go.
  compile: { outfile, autoloadBunfig: false, jitPolicy: 50 },
  define: { PACKED_SOURCE: JSON.stringify((await packedSource()).toBase64()) },
  format: "esm",
  splitting: true,
  bytecode: true,
  // Names are kept so that a stack in the log can be read.
  minify: { whitespace: true, syntax: true },
});
console.log(`Wrote ${outfile}`);

// Generates a migration for each schema that has changed, and gathers each schema's SQL files into
// one JSON file, which the executable and the Worker can carry. Arguments go to drizzle-kit.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { $ } from "bun";

for (const schema of ["auth", "conference"]) {
  const folder = `db/${schema}/migrations`;
  await $`drizzle-kit generate --dialect sqlite --schema db/${schema}/schema.ts --out ${folder} ${process.argv.slice(2)}`;
  const migrations = readdirSync(folder)
    .filter((file) => file.endsWith(".sql"))
    .sort()
    .map((file) => ({
      name: file.replace(/\.sql$/, ""),
      statements: readFileSync(`${folder}/${file}`, "utf8")
        .split("--> statement-breakpoint")
        .map((each) => each.trim()),
    }));
  writeFileSync(`${folder}.json`, `${JSON.stringify(migrations, null, 2)}\n`);
}

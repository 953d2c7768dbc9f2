import { type Command, DATA_FLAG, formatRecords, UsageError } from "./command.ts";
import { listAll, withApi } from "./local-api.ts";

export const command: Command = {
  usage: "list | add NAME | remove ID",
  arity: [1, 2],
  about: "add prints the key alone on standard output. Send it as a bearer token.",
  flags: {
    role: { value: "ROLE", help: "admin, organiser, speaker, or a role of the definition" },
    scope: { value: "SCOPES", help: "Narrows the role: read, write or admin, with spaces between" },
    "expires-at": { value: "TIME", help: "An RFC 3339 time, or a day" },
    ...DATA_FLAG,
  },
  async run(flags, verb, name = "") {
    const isValid = verb === "list" ? name === "" : ["add", "remove"].includes(verb) && name !== "";
    if (!isValid) throw new UsageError(`key needs ${command.usage}`);
    if (verb === "add" && !flags.role) throw new UsageError("--role is needed");
    const output = await withApi(flags, "admin", async (call) => {
      if (verb === "list")
        return formatRecords(await listAll(call, "/key"), [
          "id",
          "name",
          "role",
          "scope",
          "expires_at",
          "prefix",
        ]);
      if (verb === "remove")
        return call("DELETE", `/v2/key/${encodeURIComponent(name)}`).then(() => `Revoked key ${name}.`);
      const response = await call("POST", "/v2/key", {
        name,
        role: flags.role,
        scope: flags.scope,
        expires_at: flags["expires-at"],
      });
      const { id, key } = await response.json();
      process.stderr.write(`Key ${id} is shown this once:\n`);
      return key;
    });
    console.log(output);
  },
};

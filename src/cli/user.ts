import { randomSecret } from "../auth/secrets.ts";
import { type Command, DATA_FLAG, type Flags, formatRecords, stringFlag, UsageError } from "./command.ts";
import { type Call, listAll, withApi } from "./local-api.ts";

async function newPassword(flags: Flags): Promise<{ password: string; notice: string }> {
  const given = flags["password-stdin"]
    ? (await Bun.stdin.text()).replace(/\r?\n$/, "")
    : stringFlag(flags.password);
  const password = given ?? randomSecret(15);
  return { password, notice: given === undefined ? ` The password is shown this once: ${password}` : "" };
}

async function findUserPath(call: Call, name: string): Promise<string> {
  const [user] = await listAll(call, `/user?username=${encodeURIComponent(name)}`);
  if (!user) throw new Error(`There is no user "${name}". "hallway user add ${name} --role ROLE" makes one`);
  return `/v2/user/${user.id}`;
}

function roleFields(flags: Flags): object {
  if (!flags.role) throw new UsageError("--role is needed");
  return {
    role: flags.role,
    speaker_id: flags["speaker-id"] === undefined ? undefined : Number(flags["speaker-id"]),
  };
}

const VERBS: Record<string, (call: Call, name: string, flags: Flags) => Promise<string>> = {
  list: async (call) => formatRecords(await listAll(call, "/user"), ["id", "username", "role", "speaker_id"]),
  async add(call, username, flags) {
    const { password, notice } = await newPassword(flags);
    await call("POST", "/v2/user", { username, password, ...roleFields(flags) });
    return `Added ${username}.${notice}`;
  },
  async password(call, name, flags) {
    const { password, notice } = await newPassword(flags);
    await call("PATCH", await findUserPath(call, name), { password });
    return `${name} has a new password, and is logged out everywhere.${notice}`;
  },
  async role(call, name, flags) {
    await call("PATCH", await findUserPath(call, name), roleFields(flags));
    return `${name} has the role ${flags.role}.`;
  },
  async remove(call, name) {
    await call("DELETE", await findUserPath(call, name));
    return `Removed ${name}.`;
  },
};

export const command: Command = {
  usage: "list | add NAME | password NAME | role NAME | remove NAME",
  arity: [1, 2],
  about: '"hallway user password admin" recovers a lost admin password. The server may be running.',
  flags: {
    role: { value: "ROLE", help: "admin, organiser, speaker, or a role of the definition" },
    "speaker-id": { value: "ID", help: "The speaker that a user with that role is" },
    password: { value: "TEXT", help: "The password. Without it, one is made up and shown" },
    "password-stdin": { help: "Read the password from standard input, which other users cannot see" },
    ...DATA_FLAG,
  },
  async run(flags, verb, name = "") {
    const work = Object.hasOwn(VERBS, verb) ? VERBS[verb] : undefined;
    const hasRightArguments = verb === "list" ? name === "" : name !== "";
    if (!work || !hasRightArguments) throw new UsageError(`user needs ${command.usage}`);
    console.log(await withApi(flags, "admin", (call) => work(call, name, flags)));
  },
};

import { randomSecret } from "../auth/secrets.ts";
import { type Command, DATA_FLAG, type Flags, Misuse, recordTable, text } from "./command.ts";
import { type Call, listAll, withApi } from "./local.ts";

async function newPassword(flags: Flags): Promise<{ password: string; shown: string }> {
  const given = flags["password-stdin"]
    ? (await Bun.stdin.text()).replace(/\r?\n$/, "")
    : text(flags.password);
  const password = given ?? randomSecret(15);
  return { password, shown: given === undefined ? ` The password is shown this once: ${password}` : "" };
}

async function pathOf(call: Call, name: string): Promise<string> {
  const [user] = await listAll(call, `/user?username=${encodeURIComponent(name)}`);
  if (!user) throw new Error(`There is no user "${name}". "hallway user add ${name} --role ROLE" makes one`);
  return `/v2/user/${user.id}`;
}

function roleOf(flags: Flags): object {
  if (!flags.role) throw new Misuse("--role is needed");
  return {
    role: flags.role,
    speaker_id: flags["speaker-id"] === undefined ? undefined : Number(flags["speaker-id"]),
  };
}

const VERBS: Record<string, (call: Call, name: string, flags: Flags) => Promise<string>> = {
  list: async (call) => recordTable(await listAll(call, "/user"), ["id", "username", "role", "speaker_id"]),
  async add(call, username, flags) {
    const { password, shown } = await newPassword(flags);
    await call("POST", "/v2/user", { username, password, ...roleOf(flags) });
    return `Added ${username}.${shown}`;
  },
  async password(call, name, flags) {
    const { password, shown } = await newPassword(flags);
    await call("PATCH", await pathOf(call, name), { password });
    return `${name} has a new password, and is logged out everywhere.${shown}`;
  },
  async role(call, name, flags) {
    await call("PATCH", await pathOf(call, name), roleOf(flags));
    return `${name} has the role ${flags.role}.`;
  },
  async remove(call, name) {
    await call("DELETE", await pathOf(call, name));
    return `Removed ${name}.`;
  },
};

export const command: Command = {
  usage: "list | add NAME | password NAME | role NAME | remove NAME",
  arity: [1, 2],
  about: '"hallway user password admin" recovers a lost admin password. The server may be running.',
  flags: {
    role: { value: "ROLE", help: "admin, organiser or speaker" },
    "speaker-id": { value: "ID", help: "The speaker that a user with that role is" },
    password: { value: "TEXT", help: "The password. Without it, one is made up and shown" },
    "password-stdin": { help: "Read the password from standard input, which other users cannot see" },
    ...DATA_FLAG,
  },
  async run(flags, verb, name = "") {
    const work = Object.hasOwn(VERBS, verb) ? VERBS[verb] : undefined;
    if (!work || (verb === "list") !== (name === "")) throw new Misuse(`user needs ${command.usage}`);
    console.log(await withApi(flags, "admin", (call) => work(call, name, flags)));
  },
};

import { type Caller, type Context, Problem, type Scheme } from "../../index.ts";
import { type Config, REALM } from "../config.ts";
import { logIn } from "../login.ts";
import { toCaller } from "../users.ts";
import { isFromScript } from "./browser.ts";

export const wrongLogin = (): Problem => new Problem("unauthorized", "The username or the password is wrong");

export function parseBasicCredentials({ request }: Context): [name: string, secret: string] | undefined {
  const encoded = /^basic +(\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1];
  if (!encoded) return undefined;
  try {
    const [name = "", ...rest] = new TextDecoder().decode(Uint8Array.fromBase64(encoded)).split(":");
    return [name, rest.join(":")];
  } catch {
    return undefined;
  }
}

/** RFC 7617. */
export function basic(config: Config): Scheme {
  async function identify(context: Context, username: string, password: string): Promise<Caller> {
    const user = await logIn(config, context, username, password);
    if (!user) throw wrongLogin();
    return toCaller(config, user);
  }
  return {
    name: "basic",
    authenticate(context) {
      const credentials = parseBasicCredentials(context);
      return credentials && identify(context, ...credentials);
    },
    challenge: ({ request }, { status }) =>
      status === 401 && !isFromScript(request) ? [`Basic realm="${REALM}", charset="UTF-8"`] : [],
    describe: () => ({ type: "http", scheme: "basic" }),
  };
}

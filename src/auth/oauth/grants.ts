import type { Context } from "../../index.ts";
import type { Config } from "../config.ts";
import { logIn, samePassword } from "../login.ts";
import { openGrant, tokenReply } from "../tokens.ts";
import { hasAdmin } from "../users.ts";
import { narrowed, oauthError } from "./errors.ts";

export async function password(
  config: Config,
  context: Context,
  parameters: Record<string, string>,
): Promise<object> {
  const { username, password } = parameters;
  if (!username || !password) throw oauthError("invalid_request", "username and password are needed");
  const scope = narrowed(parameters.scope);
  const user = await logIn(config, context, username, password);
  if (user)
    return tokenReply(
      config,
      await openGrant(
        context.database,
        { user_id: user.id, client_id: null, scope },
        "refresh",
        samePassword(user),
      ),
    );
  const locked = !(await hasAdmin(context.database, config));
  throw oauthError(
    "invalid_grant",
    locked
      ? "There is no admin yet. Set HALLWAY_ADMIN_PASSWORD, and log in as admin"
      : "The username or the password is wrong",
  );
}

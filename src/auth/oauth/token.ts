import * as v from "valibot";
import { type Action, action, anyone } from "../../index.ts";
import type { Config } from "../config.ts";
import { oauthError } from "./errors.ts";
import { password } from "./grants.ts";

export const tokenAction = (config: Config): Action =>
  action({
    name: "oauth",
    path: config.tokenPath,
    authenticate: false,
    post: {
      summary: "Get an access token",
      access: anyone,
      input: v.record(v.string(), v.pipe(v.string(), v.metadata({ trim: false }))),
      headers: { "cache-control": "no-store" },
      handle(context, parameters) {
        if (parameters.grant_type !== "password")
          throw oauthError("unsupported_grant_type", "grant_type must be password");
        return password(config, context, parameters);
      },
    },
  });

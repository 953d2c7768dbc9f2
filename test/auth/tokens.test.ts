import { expect, test } from "bun:test";
import { jwtVerify } from "jose";
import { signToken, verifyToken } from "../../src/auth/tokens.ts";

test.each(["a secret with ünïcode in it", "PRIVATE and not PUBLIC"])(
  "the secret %j signs a JWT",
  async (signingKey) => {
    const claims = { use: "access", sid: "grant", sub: "user:Zoë" };
    const token = await signToken({ signingKey }, claims);
    expect((await jwtVerify(token, new TextEncoder().encode(signingKey))).payload).toMatchObject(claims);
    expect(await verifyToken({ signingKey }, token)).toMatchObject(claims);
    expect(await verifyToken({ signingKey: `${signingKey}!` }, token)).toBe("is not one of this server's");
  },
);

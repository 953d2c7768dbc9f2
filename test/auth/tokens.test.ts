import { expect, test } from "bun:test";
import { sign, verify } from "hono/jwt";
import { signToken, verifyToken } from "../../src/auth/tokens.ts";

const config = { signingKey: "a secret with ünïcode in it" };
const claims = { use: "access", sid: "grant", sub: "user:Zoë" };
const NOT_OURS = "is not one of this server's";

test("a token is a JWT that a library reads, and writes alike", async () => {
  const token = signToken(config, claims);
  const payload = await verify(token, config.signingKey, "HS256");
  expect(payload).toMatchObject(claims);
  expect(await sign(payload, config.signingKey, "HS256")).toBe(token);
});

test("a token is refused if any character is changed or added", () => {
  const token = signToken(config, claims);
  const changed = [...token].map(
    (character, at) => token.slice(0, at) + (character === "A" ? "B" : "A") + token.slice(at + 1),
  );
  for (const bad of [...changed, `${token}.`, `${token}=`, ""])
    expect(verifyToken(config, bad)).toBe(NOT_OURS);
});

test("a secret may have any words in it, but may not be empty", () => {
  const wordy = { signingKey: "PRIVATE and not PUBLIC" };
  expect(verifyToken(wordy, signToken(wordy, claims))).toMatchObject(claims);
  expect(() => signToken({ signingKey: "" }, claims)).toThrow(/empty/);
});

import { createHash, scrypt, timingSafeEqual } from "node:crypto";

/** scrypt's cost. Workers cap PBKDF2 and lack argon2, and a database must be able to move between runtimes. */
const COST = { N: 16384, r: 8, p: 5 };
const BASE64URL = { alphabet: "base64url", omitPadding: true } as const;

export const randomSecret = (bytes = 32): string =>
  crypto.getRandomValues(new Uint8Array(bytes)).toBase64(BASE64URL);

/** A fast hash is enough for a random secret, which cannot be guessed. Passwords need `hashPassword`. */
export const sha256 = (text: string): string => createHash("sha256").update(text).digest("base64url");

/** Compares in constant time. */
export const isSameSecret = (a: string, b: string): boolean =>
  timingSafeEqual(new TextEncoder().encode(sha256(a)), new TextEncoder().encode(sha256(b)));

const deriveKey = (password: string, salt: string, cost: typeof COST): Promise<string> =>
  new Promise((resolve, reject) => {
    scrypt(password.normalize("NFKC"), salt, 32, cost, (error, key) =>
      error ? reject(error) : resolve(key.toString("base64url")),
    );
  });

export async function hashPassword(password: string): Promise<string> {
  const salt = randomSecret(16);
  return ["scrypt", COST.N, COST.r, COST.p, salt, await deriveKey(password, salt, COST)].join("$");
}

/** It takes as long without a hash as with one, so that the time does not reveal which usernames exist. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [kind, N, r, p, salt = "", key = ""] = hash?.split("$") ?? [];
  const cost = kind === "scrypt" ? { N: Number(N), r: Number(r), p: Number(p) } : COST;
  return isSameSecret(await deriveKey(password, salt, cost), key);
}

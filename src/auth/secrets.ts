import { createHash, scrypt, timingSafeEqual } from "node:crypto";

/** Workers cap PBKDF2 and lack argon2. One choice for every runtime lets a database move. */
const COST = { N: 16384, r: 8, p: 5 };
const BASE64URL = { alphabet: "base64url", omitPadding: true } as const;

export const randomSecret = (bytes = 32): string =>
  crypto.getRandomValues(new Uint8Array(bytes)).toBase64(BASE64URL);

/** Enough for what we made ourselves, which cannot be guessed. */
export const sha256 = (text: string): string => createHash("sha256").update(text).digest("base64url");

export const sameSecret = (a: string, b: string): boolean =>
  timingSafeEqual(new TextEncoder().encode(sha256(a)), new TextEncoder().encode(sha256(b)));

const derive = (password: string, salt: string, cost: typeof COST): Promise<string> =>
  new Promise((resolve, reject) => {
    scrypt(password.normalize("NFKC"), salt, 32, cost, (error, key) =>
      error ? reject(error) : resolve(key.toString("base64url")),
    );
  });

export async function hashPassword(password: string): Promise<string> {
  const salt = randomSecret(16);
  return ["scrypt", COST.N, COST.r, COST.p, salt, await derive(password, salt, COST)].join("$");
}

/** Takes as long with no hash as with one, so that the time does not tell which names exist. */
export async function isPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [kind, N, r, p, salt = "", key = ""] = hash?.split("$") ?? [];
  const cost = kind === "scrypt" ? { N: Number(N), r: Number(r), p: Number(p) } : COST;
  return sameSecret(await derive(password, salt, cost), key);
}

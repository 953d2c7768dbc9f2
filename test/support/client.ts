import { expect } from "bun:test";

const isRaw = (body) =>
  typeof body === "string" ||
  [Uint8Array, Blob, FormData, URLSearchParams, ReadableStream].some((kind) => body instanceof kind);

/** Talks to a server as one caller. A plain object or a list is sent as JSON. */
export class Client {
  constructor(server, headers = {}) {
    this.server = server;
    this.headers = headers;
  }

  with(headers) {
    return new Client(this.server, { ...this.headers, ...headers });
  }

  bearing(token) {
    return this.with({ authorization: `Bearer ${token}` });
  }

  async send(method, path, body = undefined, headers = {}) {
    const json = body !== undefined && !isRaw(body);
    const url = path.startsWith("http") ? path : this.server.url + path;
    const response = await fetch(url, {
      method,
      body: json ? JSON.stringify(body) : body,
      headers: { ...(json && { "content-type": "application/json" }), ...this.headers, ...headers },
      redirect: "manual",
    });
    const bytes = await response.bytes();
    const text = new TextDecoder().decode(bytes);
    const type = response.headers.get("content-type")?.split(";")[0] ?? "";
    const parsed = type.endsWith("json") && text ? JSON.parse(text) : undefined;
    const reply = { status: response.status, headers: response.headers, type, bytes, text, body: parsed };
    await this.server.check?.(method, url, reply, { ...this.headers, ...headers });
    return reply;
  }

  get = (path, headers = {}) => this.send("GET", path, undefined, headers);
  post = (path, body = undefined, headers = {}) => this.send("POST", path, body, headers);
  put = (path, body = undefined, headers = {}) => this.send("PUT", path, body, headers);
  patch = (path, body = undefined, headers = {}) => this.send("PATCH", path, body, headers);
  delete = (path, headers = {}) => this.send("DELETE", path, undefined, headers);

  /** The body of a GET that must succeed. */
  async read(path) {
    return expectStatus(await this.get(path), 200).body;
  }

  /** The body of a POST that must create. */
  async create(path, body) {
    return expectStatus(await this.post(path, body), 201).body;
  }

  /** The items of a collection's page. */
  async list(path) {
    return itemsOf(await this.read(path));
  }

  async logIn(username, password, more = {}) {
    const reply = await new Client(this.server).post("/oauth", {
      grant_type: "password",
      username,
      password,
      ...more,
    });
    return this.bearing(expectStatus(reply, 200).body.access_token);
  }
}

export const itemsOf = (page) => Object.values(page._embedded)[0];
export const pluck = (records, name = "id") => records.map((record) => record[name]);

export function expectStatus(reply, status) {
  expect(reply.status, reply.text.slice(0, 600)).toBe(status);
  return reply;
}

export function expectProblem(reply, status, detail = /./) {
  expectStatus(reply, status);
  expect(reply.type).toBe("application/problem+json");
  expect(Object.keys(reply.body)).toEqual(
    expect.arrayContaining(["type", "title", "status", "detail", "instance"]),
  );
  expect(reply.body.status).toBe(status);
  expect(reply.body.detail).toMatch(detail);
  return reply.body;
}

/** A 422's faults, each as its path and key. */
export function faultsOf(reply) {
  const walk = (tree, path) =>
    Object.entries(tree).flatMap(([key, value]) => {
      expect(Array.isArray(value)).toBe(false);
      return typeof value === "string" ? `${path.join(".")} ${key}` : walk(value, [...path, key]);
    });
  return walk(expectProblem(reply, 422).validation_messages, []).sort();
}

export function form(parts) {
  const data = new FormData();
  for (const [name, value] of Object.entries(parts)) data.append(name, value);
  return data;
}

/** One transparent pixel. */
export const PNG = Uint8Array.fromBase64(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==",
);
export const PDF = new TextEncoder().encode("%PDF-1.4\nnot much of a document\n%%EOF\n");

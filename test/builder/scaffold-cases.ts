// Definitions to scaffold, each with requests and the status that the built service must give them.
import { form, PDF, PNG } from "../support/client.ts";

/** Text that would end a string, a template or a comment if it were pasted into source. */
export const AWKWARD = `"quoted" 'and' \`ticked\` \${1 + 1} \\ */ // </script>\n\u2028next line`;

const open = { read: "anyone", create: "authenticated", update: "owner", delete: ["owner", "editor"] };

const EVERYTHING = {
  description: AWKWARD,
  roles: ["editor"],
  services: [
    {
      name: "class",
      plural: "classes",
      description: AWKWARD,
      page_size: 2,
      embed: ["teacher", "topics"],
      collection_methods: ["PUT", "DELETE"],
      access: open,
      fields: [
        { name: "title", type: "text", required: true, unique: true, min: 2, max: 20, search: true },
        {
          name: "code",
          type: "text",
          filters: ["trim", "upper"],
          pattern: '^[A-Z/"`]{3}$',
          message: AWKWARD,
        },
        { name: "phone", type: "text", filters: ["digits"], description: AWKWARD },
        { name: "note", type: "text", filters: ["strip_tags", "strip_newlines", "lower"], default: "none" },
        { name: "order", type: "integer", min: -1, max: 9, default: 0 },
        { name: "price", type: "number", min: 0.5, read: "editor" },
        { name: "full", type: "boolean", default: false, write: "admin" },
        { name: "level", type: "choice", values: ["easy", AWKWARD.trim()], default: "easy" },
        { name: "day", type: "date", min: "2020-01-01", max: "2030-01-01" },
        { name: "starts", type: "time", min: "08:00" },
        { name: "opens", type: "instant", max: "2030-01-01T00:00:00Z" },
        { name: "mail", type: "email", read: "owner" },
        { name: "site", type: "url", versions: [2] },
        { name: "old", type: "text", versions: [1] },
        { name: "secret", type: "text", hidden: true },
        { name: "constructor", type: "json" },
        { name: "tags", type: "text", list: true, max: 2, default: [] },
        { name: "labels", type: "json", default: { 1: 1, true: true } },
        {
          name: "places",
          type: "object",
          list: true,
          fields: [
            { name: "city", type: "text", required: true },
            { name: "at", type: "object", fields: [{ name: "floor", type: "integer", min: 0, default: 1 }] },
          ],
        },
        { name: "poster", type: "file", types: ["image/png"], max_bytes: 1000 },
        { name: "teacher", type: "relation", to: "resource", required: true, inverse: "classes" },
        { name: "follows", type: "relation", to: "class" },
        { name: "topics", type: "relation", to: "index", list: true, max: 2, inverse: "classes" },
      ],
    },
    {
      name: "resource",
      access: { read: "anyone", create: "editor", update: "nobody", delete: "admin" },
      consumes: ["application/json"],
      produces: ["application/hal+json"],
      fields: [
        { name: "name", type: "text", required: true },
        { name: "best", type: "relation", to: "class", unique: true },
      ],
    },
    { name: "index", access: open, fields: [{ name: "label", type: "text" }] },
    { name: "late-news", versions: [2], access: { read: "owner", create: "anyone" }, fields: [] },
  ],
};

const GOOD = {
  title: " Knitting ",
  code: " abc ",
  phone: "+32 (0) 12",
  note: "<b>Bring</b>\nWool",
  order: 3,
  price: 2.5,
  full: true,
  day: "2026-02-03",
  starts: "09:30",
  opens: "2026-02-03T10:00:00+01:00",
  mail: "ada@example.org",
  old: "kept",
  constructor: { any: [1, null] },
  tags: ["a", "b"],
  places: [{ city: "Gent", at: {} }],
  teacher: 1,
  topics: [2, 1],
};

const BAD = {
  title: ["", "x", "x".repeat(21), "Knitting", 5],
  code: ["abcd"],
  order: [-2, 10, 1.5, "many"],
  price: [0.25],
  full: ["perhaps"],
  level: ["hard"],
  day: ["2019-12-31", "2026-02-30"],
  starts: ["07:59", "25:00"],
  opens: ["2031-01-01T00:00:00Z", "soon"],
  mail: ["nobody"],
  secret: ["told"],
  unknown: [1],
  tags: [["a", "b", "c"], [{}]],
  places: [[{}], [{ city: "Gent", at: { floor: -1 } }]],
  teacher: [null, 99],
  topics: [[1, 2, 3], [99]],
};

const png = { "content-type": "image/png" };
const forms = { accept: "application/prs.hal-forms+json" };

/** A request is `[status, caller, method, path, body, headers]`. `stored` ones are sent before the data is handed over. */
export const EVERY_OPTION = {
  definition: EVERYTHING,
  flags: ["--blank"],
  users: { ed: "editor", olga: "organiser" },
  stored: [
    [201, "ed", "POST", "/resource", { name: "Ada" }],
    [201, "olga", "POST", "/index", [{ label: "wool" }, { label: "silk" }, { label: "flax" }]],
    [201, "admin", "POST", "/class", GOOD],
    [200, "admin", "PUT", "/class/1/poster", PNG, png],
    [201, "olga", "POST", "/class", { title: "Weaving", teacher: 1, mail: "olga@example.org", follows: 1 }],
  ],
  requests: [
    ...["guest", "olga", "ed", "admin"].flatMap((who) => [
      [200, who, "GET", "/class/1"],
      [200, who, "GET", "/class?sort=-title"],
      [200, who, "GET", "/class/2", undefined, forms],
    ]),
    [200, "guest", "GET", "/class/1/poster"],
    [200, "guest", "GET", "/class?q=knit&day[gte]=2026-01-01&order=3"],
    [200, "guest", "GET", "/resource/1/classes"],
    [200, "guest", "GET", "/index/1/classes"],
    [200, "admin", "GET", "/class", undefined, forms],
    ...Object.entries(BAD).flatMap(([name, values]) =>
      values.map((value) => [422, "admin", "PATCH", "/class/2", { [name]: value }]),
    ),
    [422, "admin", "POST", "/class", {}],
    [422, "admin", "PUT", "/class/2/poster", PDF, { "content-type": "application/pdf" }],
    [413, "admin", "PUT", "/class/2/poster", new Uint8Array([...PNG, ...new Uint8Array(1000)]), png],
    [201, "admin", "POST", "/class", { ...GOOD, title: "Spinning", topics: [{ label: "hemp" }] }],
    [201, "olga", "POST", "/class", { title: "Dyeing", teacher: 1 }],
    [200, "olga", "PATCH", "/class/4", { order: 1 }],
    [200, "olga", "PUT", "/class/2", { title: "Looms", teacher: 1 }],
    [403, "olga", "PATCH", "/class/1", { order: 1 }],
    [403, "olga", "PATCH", "/class/2", { full: true }],
    [401, "guest", "POST", "/index", {}],
    [403, "olga", "POST", "/resource", { name: "Cy" }],
    [415, "ed", "POST", "/resource", form({ name: "Cy" })],
    [406, "guest", "GET", "/resource/1", undefined, forms],
    [422, "admin", "PATCH", "/v2/class/1", { site: "nowhere", old: "gone" }],
    [200, "admin", "PATCH", "/v2/class/1", { site: "https://example.org" }],
    [404, "admin", "GET", "/late-news"],
    [201, "olga", "POST", "/v2/late-news", {}],
    [200, "ed", "GET", "/v2/late-news"],
    [409, "admin", "DELETE", "/resource/1"],
    [204, "ed", "DELETE", "/index/2"],
    [204, "ed", "DELETE", "/class/1"],
    [200, "admin", "GET", "/v2/class?page_size=10"],
  ],
};

export const SPONSORS = {
  definition: {
    services: [
      {
        name: "sponsor",
        description: "Who pays for the coffee",
        fields: [
          { name: "name", type: "text", required: true, unique: true, max: 100, search: true },
          { name: "code", type: "text", filters: ["upper"], pattern: "^[A-Z]{3}$", message: "Three letters" },
          { name: "tier", type: "choice", values: ["gold", "silver"], default: "silver" },
          { name: "amount", type: "integer", min: 0, read: "organiser" },
          { name: "logo", type: "file", types: ["image/png"] },
          {
            name: "contacts",
            type: "object",
            list: true,
            fields: [{ name: "email", type: "email", required: true }],
          },
          { name: "talks", type: "relation", to: "talk", list: true },
        ],
        access: { read: "anyone", create: "organiser", update: "owner", delete: "admin" },
      },
      {
        name: "demo",
        fields: [{ name: "talk", type: "relation", to: "talk", inverse: "demos" }],
        access: { read: "anyone", create: "organiser" },
      },
    ],
  },
  flags: [],
  users: { olga: "organiser" },
  stored: [
    [201, "admin", "POST", "/talk", { title: "Opening", day: "2027-05-14" }],
    [201, "olga", "POST", "/sponsor", { name: "Acme", code: "acm", amount: 5, talks: [1] }],
    [200, "olga", "PUT", "/sponsor/1/logo", PNG, png],
  ],
  requests: [
    ...["/sponsor", "/v2/sponsor/1", "/sponsor/1/logo", "/sponsor/1/talks", "/talk/1", "/schedule"].flatMap(
      (path) => ["guest", "olga"].map((who) => [200, who, "GET", path]),
    ),
    [422, "olga", "POST", "/sponsor", { name: "Acme", code: "x", tier: "tin", amount: -1, contacts: [{}] }],
    [201, "admin", "POST", "/sponsor", { name: "Bolt", contacts: [{ email: "a@example.org" }] }],
    [403, "olga", "PATCH", "/sponsor/2", { tier: "gold" }],
    [200, "olga", "PATCH", "/sponsor/1", { tier: "gold" }],
    [201, "olga", "POST", "/demo", { talk: 1 }],
    [200, "guest", "GET", "/talk/1/demos"],
    [204, "admin", "DELETE", "/talk/1"],
    [200, "olga", "GET", "/sponsor/1"],
  ],
};

/** For the tables of test/fixtures/store.sql. */
export const STORE = {
  definition: {
    roles: ["buyer"],
    services: [
      {
        name: "item",
        table: "products",
        access: { read: "anyone", create: "buyer", update: "buyer" },
        fields: [
          {
            name: "label",
            column: "title",
            type: "text",
            filters: ["upper"],
            pattern: "^[A-Z ]+$",
            message: AWKWARD,
          },
          { name: "cost", column: "price", type: "number", max: 50, default: 1, read: "buyer" },
          { name: "doubled", type: "number", hidden: true },
          { name: "kind", column: "category", type: "relation", to: "categories" },
        ],
      },
      {
        name: "line",
        table: "Order Lines",
        fields: [{ name: "quantity", column: "Qty (each)", type: "integer", max: 9 }],
      },
    ],
  },
  users: { bo: "buyer", olga: "organiser" },
  requests: [
    [200, "guest", "GET", "/item?sort=-label"],
    [200, "bo", "GET", "/item/1"],
    [201, "bo", "POST", "/item", { label: "cup", kind: 2 }],
    [422, "bo", "POST", "/item", { label: "cup 2", cost: 51, doubled: 1, title: "Cup" }],
    [403, "olga", "POST", "/item", { label: "Jug" }],
    [405, "admin", "DELETE", "/item/1"],
    [404, "admin", "GET", "/products"],
    [200, "olga", "GET", "/line?quantity=2"],
    [422, "olga", "POST", "/line", { order: 1, product: 2, quantity: 10 }],
    [201, "olga", "POST", "/line", { order: 1, product: 2, quantity: 9 }],
    [403, "bo", "GET", "/line"],
  ],
};

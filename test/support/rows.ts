import { expectStatus, form, PDF, PNG } from "./client.ts";
import { frab } from "./frab.ts";
import { PASSWORD } from "./processes.ts";

export const PROGRAMME = frab([
  {
    id: 1,
    title: "Café culture",
    people: [
      [1, "Ada"],
      [2, "Bram"],
    ],
  },
  { id: 2, title: "Gone", room: "B" },
]);

/** Gives a server some of every kind of data. The result holds what is shown only once. */
export async function fill(admin, guest) {
  await admin.post("/import", PROGRAMME);
  await admin.patch("/conference", { ratings_open: true });
  await admin.patch("/speaker/1", {
    contact: { email: "ada@example.org" },
    links: [{ type: "web", url: "https://example.org/" }],
  });
  await admin.create("/v2/talk", {
    title: "Draft 🎉",
    status: "draft",
    type: "workshop",
    details: { capacity: 9 },
    speakers: [2, { name: "Waiting" }],
  });
  await admin.delete(`/talk/${(await admin.create("/v2/talk", { title: "The highest id" })).id}`);
  await admin.create("/release", { name: "1.0", notes: "The first" });
  await admin.patch("/talk/1", { planned: { room: 2 } });
  await admin.put("/speaker/1/photo", PNG);
  await admin.create("/talk/1/attachments", form({ title: "Slides", file: new File([PDF], "slides.pdf") }));
  await guest.create("/talk/1/ratings", { score: 4, comment: "Good" });
  await admin.create("/user", { username: "ada", password: PASSWORD, role: "speaker", speaker_id: 1 });
  const { client_id, client_secret } = await admin.create("/client", { name: "Script", role: "organiser" });
  return {
    key: (await admin.create("/key", { name: "Signage", role: "admin" })).key,
    client_id,
    client_secret,
  };
}

const PATHS = [
  "/conference",
  "/talk?zoom=speakers,room,attachments,ratings",
  "/speaker",
  "/room",
  "/release",
  "/user",
  "/client",
  "/key",
  "/talk?q=cafe",
];

/** The records at some paths, without the server's own address. */
export async function readAll(admin, paths) {
  async function read(path) {
    const body = JSON.parse(
      expectStatus(await admin.get(`/v2${path}`), 200).text.replaceAll(admin.server.url, ""),
    );
    return [path, body._embedded ?? body];
  }
  return Object.fromEntries(await Promise.all(paths.map(read)));
}

/** All that an admin can read of what `fill` made. */
export async function everything(admin) {
  const file = async (path) => (await admin.get(path)).bytes.toBase64();
  return {
    ...(await readAll(admin, PATHS)),
    files: await Promise.all(["/speaker/1/photo", "/talk/1/attachments/1/download"].map(file)),
  };
}

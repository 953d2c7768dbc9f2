import { expect, test } from "bun:test";
import { validate } from "@readme/openapi-parser";
import drafter from "drafter.js";
import { browsing, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, expectStatus, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const DOCS = "/api-tools/documentation";

suite("descriptions", {}, ({ server, guest, admin }) => {
  const open = browsing();

  test.each([1, 2])(
    "version %i's OpenAPI and Swagger documents are valid, and its Blueprint parses",
    async (version) => {
      const described = (accept) => guest.get(`${DOCS}/Conference-v${version}`, { accept });
      for (const document of [
        await guest.read(`/v${version}/openapi.json`),
        (await described("application/vnd.swagger+json")).body,
      ]) {
        expect(Object.keys(document.paths)).toContain("/talk/{talk_id}/speakers/{speaker_id}");
        expect(await validate(document)).toMatchObject({ valid: true, warnings: [] });
      }
      const { text } = await described("text/vnd.apiblueprint+markdown");
      const parsed = drafter.parseSync(text, {});
      expect(
        parsed.content.filter(({ element }) => element === "annotation").map(({ content }) => content),
      ).toEqual([]);
      expect(JSON.stringify(parsed)).toContain("/talk/{talk_id}");
    },
  );

  test("each version has its own rules, and examples that work", async () => {
    const [first, second] = [await guest.read("/openapi.json"), await guest.read("/v2/openapi.json")];
    expect([first, second].map(({ components }) => components.schemas["Speaker.New"].required)).toEqual([
      ["name", "title", "company"],
      ["name"],
    ]);
    for (const name of ["Talk", "Speaker", "Room"])
      await admin.create(`/${name.toLowerCase()}`, first.components.schemas[`${name}.New`].examples[0]);
    expect(first.paths["/talk"].get.security).toContainEqual({});
    expect(first.paths["/talk"].post.security).not.toContainEqual({});
    expect(first.paths["/speaker/{speaker_id}/photo"].put.requestBody.content).toHaveProperty("image/png");
  });

  test("the suite's check of replies can fail", async () => {
    await admin.create("/v2/talk", { title: "T" });
    const reply = await guest.get("/talk/1");
    for (const wrong of [{ title: 7 }, { undescribed: true }]) {
      expect(() =>
        server.check("GET", `${server.url}/talk/1`, { ...reply, body: { ...reply.body, ...wrong } }, {}),
      ).toThrow();
    }
  });

  test("Apigility's documentation API", async () => {
    expect(await guest.read("/apigility/documentation")).toEqual([
      { name: "Conference", versions: ["1", "2"] },
    ]);
    expect(pluck((await guest.read(`${DOCS}/Conference`)).services, "name")).toEqual(
      expect.arrayContaining(["Speaker", "Talk", "Timezone"]),
    );
    expect(await guest.read(`${DOCS}/Conference-v1/Talk`)).toMatchObject({
      route: "/talk[/:talk_id]",
      route_identifier_name: "talk_id",
      fields: { input_filter: { day: { required: true } } },
      operations: { GET: { requires_authorization: false }, POST: { requires_authorization: true } },
      entity_operations: { DELETE: {} },
    });
    expect((await guest.get(`${DOCS}/Conference-v2/Talk`, { accept: "text/html,*/*;q=0.8" })).text).toContain(
      "PATCH /talk/{talk_id}",
    );
    expectProblem(await guest.get(`${DOCS}/Conference-v1/Nope`), 404);
    expectProblem(await guest.get(`${DOCS}/Conference-v3`), 404);
  });

  test("a CURIE and a problem's type lead to pages", async () => {
    const { _links } = await guest.read("/");
    for (const rel of Object.keys(_links).filter((each) => each.startsWith("conference:"))) {
      expectStatus(
        await guest.get(_links.curies[0].href.replace("{rel}", rel.split(":")[1]), { accept: "text/html" }),
        200,
      );
    }
    expect((await guest.get((await admin.post("/talk", {})).body.type)).text).toContain(
      "validation_messages",
    );
  });

  test("Swagger UI's files are served whole under /docs, and the rest of its package is not", async () => {
    const bundle = await Bun.file("node_modules/swagger-ui-dist/swagger-ui-bundle.js").text();
    expect((await guest.get("/docs/swagger-ui.js")).text.startsWith(bundle)).toBe(true);
    expect((await guest.get("/docs/swagger-ui.css")).text).toStartWith(".swagger-ui");
    for (const path of ["/index.html", "/package.json", "/swagger-ui.css"])
      expect((await guest.get(path)).status).toBe(404);
  });

  test.skipIf(NO_BROWSER)(`Swagger UI makes a request on a phone${NEEDS_BROWSER}`, async () => {
    const page = await open(`${server.url}/docs`, { viewport: { width: 390, height: 800 } });
    const summary = "Read the conference's time zone";
    await page.locator(".opblock").first().waitFor();
    // Swagger UI draws only the part of a long list that is in view, and may lag behind the scrolling.
    await page.waitForFunction((text) => {
      const found = [...document.querySelectorAll(".opblock")].find((each) =>
        each.textContent.includes(text),
      );
      const isAtEnd = scrollY + innerHeight >= document.documentElement.scrollHeight - 1;
      if (found) found.scrollIntoView({ block: "center" });
      else scrollTo(0, isAtEnd ? 0 : scrollY + innerHeight / 2);
      return found;
    }, summary);
    await page.getByText(summary).click();
    await page.getByRole("button", { name: "Try it out" }).click();
    await page.getByRole("button", { name: "Execute" }).click();
    await page.locator(".live-responses-table").getByText('"UTC"').waitFor();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    expect(page.faults).toEqual([]);
  });
});

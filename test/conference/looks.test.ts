import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, PDF, PNG } from "../support/client.ts";
import { suite } from "../support/suite.ts";

suite("the conference's language and looks", {}, ({ guest, admin }) => {
  test("a language and a colour are checked, spelled in one way, and outlast an older client's PUT", async () => {
    for (const colour of ["red", "#fff", "#12345g", "#112233;x"])
      expect(faultsOf(await admin.patch("/conference", { colour }))).toEqual(["colour regexNotMatch"]);
    for (const language of ["German", "de_AT", "de-", "e"])
      expect(faultsOf(await admin.patch("/conference", { language }))).toEqual(["language regexNotMatch"]);
    expectStatus(await admin.patch("/conference", { colour: "#AA00FF", language: "DE-at" }), 200);
    expectStatus(await admin.put("/v2/conference", { title: "Days" }), 200);
    expect(await guest.read("/conference")).toMatchObject({ colour: "#aa00ff", language: "de-AT" });
  });

  test("the logo is a public image that only organisers set", async () => {
    expectProblem(await guest.put("/conference/logo", PNG), 401);
    expect(faultsOf(await admin.put("/conference/logo", PDF))).toEqual(["logo fileMimeTypeFalse"]);
    expectStatus(await admin.put("/conference/logo", PNG), 200);
    expectStatus(await admin.put("/v2/conference", { title: "Days" }), 200);
    const { logo, _links } = await guest.read("/conference");
    expect(logo).toMatchObject({ type: "image/png", size: PNG.length });
    expect(logo.key).toBeUndefined();
    expect((await guest.get(_links.logo.href)).bytes).toEqual(PNG);
    expectStatus(await admin.delete("/conference/logo"), 204);
    expectProblem(await guest.get("/conference/logo"), 404);
  });
});

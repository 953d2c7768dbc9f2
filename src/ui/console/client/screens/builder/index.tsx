/** @jsxImportSource hono/jsx/dom */
// The builder is at `#definition`, and the editor of a service at `#definition/ID`.
import type { Child, FC } from "hono/jsx/dom";
import { linkHref, type Resource } from "../../hal.ts";
import { type DraftService, isNew } from "./model.ts";
import { Overview } from "./overview.tsx";
import { SaveBar } from "./save-bar.tsx";
import { ServiceEditor } from "./service.tsx";
import {
  addService,
  FIRST_SERVICE_HASH,
  isBegun,
  openWorkspace,
  toServiceHash,
  useWorkspace,
  workspace,
} from "./workspace.ts";

const Builder: FC<{ service?: DraftService; href?: string }> = ({ service, href }) => {
  useWorkspace();
  return (
    <div class="builder">
      {service ? <ServiceEditor service={service} href={href} /> : <Overview />}
      <SaveBar service={service} />
    </div>
  );
};

export async function builderScreen(entryPoint: Resource, hash: string): Promise<Child> {
  const href = linkHref(entryPoint, "definition");
  if (!href) throw new Error("Only admins may build services");
  await openWorkspace(href);
  if (hash === FIRST_SERVICE_HASH && !workspace.draft.services.some(isBegun))
    history.replaceState(history.state, "", addService());
  const service = workspace.draft.services.find(({ id }) => toServiceHash(id) === location.hash);
  return (
    <Builder
      service={service}
      href={service && !isNew(service) ? linkHref(entryPoint, service.id) : undefined}
    />
  );
}

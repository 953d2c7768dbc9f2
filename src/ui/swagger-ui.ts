import { readFile } from "./swagger-ui-files.ts";

const START = `
SwaggerUIBundle({ url: document.querySelector("main").dataset.url, dom_id: "main", deepLinking: true, validatorUrl: null, docExpansion: "list", defaultModelsExpandDepth: 0 });`;

const OVERRIDES = `
body { margin: 0; background: #fff }
@media (max-width: 640px) {
  .swagger-ui .wrapper { padding: 0 10px }
  .swagger-ui .opblock-tag, .swagger-ui .opblock .opblock-summary-path-description-wrapper { flex-wrap: wrap }
  .swagger-ui .opblock-tag small { flex-basis: 100%; order: 1; padding: 0 }
  .swagger-ui .table-container, .swagger-ui .responses-inner { overflow-x: auto; padding: 10px }
  .swagger-ui .servers select { max-width: 100% }
}`;

export const script = async (): Promise<string> => (await readFile("swagger-ui-bundle.js")) + START;

export const style = async (): Promise<string> =>
  (await readFile("swagger-ui.css")).replace(/\/\*# sourceMappingURL.*/, "") + OVERRIDES;

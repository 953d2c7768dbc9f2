/// <reference path="./text.d.ts" />
import sheet from "swagger-ui-dist/swagger-ui.css" with { type: "text" };
import bundle from "swagger-ui-dist/swagger-ui-bundle.js" with { type: "text" };

export const script = `${bundle}
SwaggerUIBundle({ url: document.querySelector("main").dataset.url, dom_id: "main", deepLinking: true, validatorUrl: null, docExpansion: "list", defaultModelsExpandDepth: 0 });`;

export const style = `${sheet.replace(/\/\*# sourceMappingURL.*/, "")}
body { margin: 0; background: #fff }
@media (max-width: 640px) {
  .swagger-ui .wrapper { padding: 0 10px }
  .swagger-ui .opblock-tag, .swagger-ui .opblock .opblock-summary-path-description-wrapper { flex-wrap: wrap }
  .swagger-ui .opblock-tag small { flex-basis: 100%; order: 1; padding: 0 }
  .swagger-ui .table-container, .swagger-ui .responses-inner { overflow-x: auto; padding: 10px }
  .swagger-ui .servers select { max-width: 100% }
}`;

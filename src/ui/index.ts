export { consolePage } from "./console/index.ts";
export { docsPage } from "./docs.ts";

// This build of sql.js never asks for `fs` or `path`, and runs in Node too when handed its module.
declare module 'sql.js/dist/sql-wasm-browser.js' {
  export { default } from 'sql.js';
}

// The file as a `data:` URL. Vite reads this form from source, and the package's build gzips it too.
declare module 'sql.js/dist/sql-wasm-browser.wasm?url&inline' {
  const url: string;
  export default url;
}

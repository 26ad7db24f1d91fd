/** A module and all that it imports, as the text of one script. See tools/vite/bundled.ts. */
declare module '*?bundled' {
  const source: string;
  export default source;
}

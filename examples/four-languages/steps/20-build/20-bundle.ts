/** Bundle the front end */
export default ({ outDir, minify = false }: { outDir: string; minify?: boolean }) => {
  console.log(`bundling into ${outDir}, minified: ${minify}`);
};

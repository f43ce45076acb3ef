export default ({ build = 0 }) => ({ version: `1.4.${build}` });

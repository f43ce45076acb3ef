// CommonJS, because only `require` loads a package both late and synchronously.
exports.loadYaml = () => require("yaml");

// CommonJS, because only `require` loads a package both late and synchronously.
exports.loadIconv = () => require("iconv-lite");

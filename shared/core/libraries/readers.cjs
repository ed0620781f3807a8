// The libraries that read workbooks, archives and DMN files, loaded on first use as in load.cjs. They are in a file of
// their own so that a function that reads no files does not carry them. The build bundles each one, so none is a
// dependency of the package. From source, `require` loads an ES module, which Node does since 20.19.
exports.loadDmnModdle = () => require("dmn-moddle");
exports.loadLezerFeel = () => require("lezer-feel");
exports.loadFflate = () => require("fflate");
exports.loadSaxen = () => require("saxen");

module.exports = async () => void (global.setupFiles = "called");

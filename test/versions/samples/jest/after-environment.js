module.exports = async () => void (global.setupFilesAfterEnv = "called");

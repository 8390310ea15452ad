const loaded = require("jest-environment-node");

module.exports = class extends (loaded.default || loaded) {
  constructor(config, context) {
    super(config, context);
    this.global.fromEnvironment = [
      "projectConfig" in config,
      (config.projectConfig || config).testEnvironmentOptions.side,
    ];
  }
};

global.fromOpts = true;

"""The rules, their runner, the configuration, waivers and the quality gate."""

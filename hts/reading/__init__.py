"""All knowledge of formats, in four folders. Each imports only those before it: files, values, demand, inputs."""

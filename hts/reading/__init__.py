"""All knowledge of formats. A folder imports only earlier ones: files, values, demand, dealing, joining, inputs."""

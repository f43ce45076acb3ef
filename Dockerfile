# docker build --tag splat .
# docker run --rm --volume "$PWD:/project" --user "$(id -u):$(id -g)" splat --list
#
# The image has Node and bash. For steps in other languages, build on it and add their interpreters.

FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
RUN apt-get update && apt-get install --yes --no-install-recommends tini && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/splat
COPY --from=build /source/package.json /source/LICENSE ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
RUN mkdir bin && ln -s ../dist/splat.cjs bin/splat
ENV PATH=/opt/splat/bin:$PATH
USER node
WORKDIR /project
# tini passes signals on to splat, and reaps the processes that steps leave behind.
ENTRYPOINT ["tini", "--", "splat"]

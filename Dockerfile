FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY bin bin
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:20-bookworm-slim
WORKDIR /app
COPY LICENSE ./
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/bin bin
COPY --from=build /app/dist dist
RUN ln -s /app/bin/orrery.cjs /usr/local/bin/orrery && install -d -o node -g node /data /checkpoints

USER node
ENV ORRERY_DATA_DIR=/data
VOLUME /data
EXPOSE 7771
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:7771/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]

# Serving beyond loopback needs a token: pass ORRERY_TOKEN.
ENTRYPOINT ["orrery"]
CMD ["daemon", "--http", "0.0.0.0:7771"]

# tests/deploy reads this file and runs its steps. docs/deploying.md says how far that goes.
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY peerprofile peerprofile
COPY cli cli
RUN python -m venv --without-pip /opt/peerprofile \
    && python -m pip --python /opt/peerprofile/bin/python install --no-cache-dir .

FROM python:3.11-slim
# A new volume takes the owner of the folder that it covers. /claims is for deploy/compose.yaml.
RUN install -d -o 10001 -g 10001 -m 700 /data /claims
COPY --from=build /opt/peerprofile /opt/peerprofile
ENV PATH=/opt/peerprofile/bin:$PATH \
    PEERPROFILE_DATA=/data
USER 10001:10001
VOLUME /data
EXPOSE 7700
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["peerprofile", "status", "--json"]
ENTRYPOINT ["peerprofile"]
CMD ["run"]

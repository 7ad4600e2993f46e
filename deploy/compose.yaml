# A local swarm, in which each container is another demo user. From this folder:
#
#   docker compose up --build --detach --scale peer=20
#   docker compose exec peer peerprofile recommend
#   docker compose down --volumes
services:
  peer:
    build: ..
    entrypoint: ["/bin/sh", "-ec"]
    # Without the trap, a shell that is process 1 would ignore SIGTERM.
    command:
      - |
        trap exit TERM
        peerprofile demo-user --claims /claims $${RATINGS:+--ratings "$$RATINGS"}
        exec peerprofile run
    environment:
      # The service's name resolves to all its containers, so none of them is special.
      PEERPROFILE_JOIN: peer:7700
      PEERPROFILE_MDNS: "false"
      # Everyone knows this default. Set your own before you publish a port or add real ratings.
      PEERPROFILE_SECRET: ${PEERPROFILE_SECRET:-the-local-demo-swarm}
    volumes:
      - claims:/claims
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: on-failure

volumes:
  claims:

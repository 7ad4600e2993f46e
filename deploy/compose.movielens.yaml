# Makes each container a MovieLens user instead. The folder must be readable by everyone.
#
#   export MOVIELENS=~/ml-latest-small
#   docker compose -f compose.yaml -f compose.movielens.yaml up --build --detach --scale peer=20
services:
  peer:
    environment:
      RATINGS: /ratings
    volumes:
      - ${MOVIELENS:?set it to an unpacked MovieLens folder}:/ratings:ro

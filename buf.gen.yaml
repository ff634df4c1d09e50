version: v2
clean: false
plugins:
  - local: protoc-gen-es
    out: src/gen
    opt: target=ts

apiVersion: apps/v1
kind: Deployment
metadata:
  name: glidepath
spec:
  template:
    spec:
      containers:
        - name: server
          env:
            - {name: GLIDEPATH_TLS_CERT, value: /secrets/tls/tls.crt}
            - {name: GLIDEPATH_TLS_KEY, value: /secrets/tls/tls.key}
            - {name: GLIDEPATH_TLS_CLIENT_CA, value: /secrets/tls/ca.crt}
            - {name: GLIDEPATH_TOKEN_FILE, value: /secrets/tokens/tokens}
          # Whole volumes, because a subPath never sees a secret change.
          volumeMounts:
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            - {name: tokens, mountPath: /secrets/tokens, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: glidepath-tls}
        - name: tokens
          secret: {secretName: glidepath-tokens}

# Push the image to your registry and name it below. Then:
#
#   kubectl create secret generic peerprofile --from-literal=secret="$(openssl rand -hex 20)"
#   kubectl apply -f deploy/kubernetes.yaml
apiVersion: v1
kind: Service
metadata:
  name: peerprofile
spec:
  clusterIP: None
  # A pod is ready once it has met a member, so it has to be found before that.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: peerprofile
  ports:
    - name: peers
      port: 7700
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: peerprofile
spec:
  serviceName: peerprofile
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: peerprofile
  template:
    metadata:
      labels:
        app.kubernetes.io/name: peerprofile
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 10
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        # Or every start would open the key and the store to the group.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: peer
          image: peerprofile:0.1.0
          env:
            - name: PEERPROFILE_JOIN
              value: peerprofile:7700
            - name: PEERPROFILE_SECRET_FILE
              value: /run/secrets/peerprofile/secret
            # For the probes. Everything that holds data still needs the token.
            - name: PEERPROFILE_API
              value: ":7701"
            - name: PEERPROFILE_MDNS
              value: "false"
            - name: PEERPROFILE_LOG_FORMAT
              value: json
          ports:
            - name: peers
              containerPort: 7700
            - name: api
              containerPort: 7701
          startupProbe:
            httpGet: {path: /healthz, port: api}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: api}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: api}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 20m, memory: 96Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /data
            - name: secret
              mountPath: /run/secrets/peerprofile
              readOnly: true
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: secret
          secret:
            secretName: peerprofile
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 1Gi

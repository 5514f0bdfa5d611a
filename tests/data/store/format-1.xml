<mcptt-server version="1" domain="mcptt.example">
  <sip>
    <listen address="127.77.0.1" port="10000" />
    <trust network="127.77.0.0/25" />
  </sip>
  <media address="127.77.0.1" ports="20000-29999" workers="2" />
  <admin address="127.77.0.1" port="10001" />
  <store file="format-1.db" />
  <participating psi="sip:participating@mcptt.example" pre-established-psi="sip:pre-established@mcptt.example" t55="1m" t56="1m" />
  <controlling psi="sip:controlling@mcptt.example" speech-buffer="0" />
  <non-controlling psi="sip:non-controlling@mcptt.example" />
  <floor t1="6s" t8="1m" c7="1" c20="1" t2="1h" t4="1h" />
  <user id="sip:alice@mcptt.example" public-id="sip:alice@ims.example" contact="sip:alice@127.77.0.10:5060" allow="regroup" />
  <user id="sip:bob@mcptt.example" public-id="sip:bob@ims.example" contact="sip:bob@127.77.0.11:5060" />
  <user id="sip:carol@mcptt.example" public-id="sip:carol@ims.example" contact="sip:carol@127.77.0.12:5060" />
  <user id="sip:erin@mcptt.example" public-id="sip:erin@ims.example" contact="sip:erin@127.77.0.13:5060" />
  <user id="sip:frank@mcptt.example" public-id="sip:frank@ims.example" contact="sip:frank@127.77.0.14:5060" />
  <user id="sip:grace@mcptt.example" public-id="sip:grace@ims.example" contact="sip:grace@127.77.0.15:5060" />
  <user id="sip:heidi@mcptt.example" public-id="sip:heidi@ims.example" contact="sip:heidi@127.77.0.16:5060" />
  <user id="sip:ivan@mcptt.example" public-id="sip:ivan@ims.example" contact="sip:ivan@127.77.0.17:5060" />
  <user id="sip:judy@mcptt.example" public-id="sip:judy@ims.example" contact="sip:judy@127.77.0.18:5060" />
  <user id="sip:dave@mcptt.example" public-id="sip:dave@ims.example" password="dave's secret" />
  <iwf workers="2">
    <radio id="sip:radio@mcptt.example" public-id="sip:radio@ims.example" contact="sip:radio@127.77.0.19:5060" ptt="dtmf" />
  </iwf>
  <group id="sip:fire@mcptt.example" emergency-timeout="1h">
    <member id="sip:alice@mcptt.example" affiliated="true" />
    <member id="sip:bob@mcptt.example" affiliated="true" />
    <member id="sip:carol@mcptt.example" affiliated="true" />
  </group>
  <group id="sip:reserve@mcptt.example">
    <member id="sip:frank@mcptt.example" affiliated="true" />
    <member id="sip:dave@mcptt.example" affiliated="false" />
    <member id="sip:paul@police.example" affiliated="false" />
  </group>
  <alias id="sip:driver@mcptt.example">
    <holder id="sip:dave@mcptt.example" />
    <holder id="sip:frank@mcptt.example" />
  </alias>
  <alias id="sip:duty@mcptt.example">
    <holder id="sip:paul@police.example" />
    <holder id="sip:frank@mcptt.example" />
  </alias>
  <group id="sip:model@mcptt.example" preconfigured-only="true" />
  <group id="sip:north@mcptt.example">
    <member id="sip:ivan@mcptt.example" affiliated="true" />
  </group>
  <group id="sip:south@mcptt.example">
    <member id="sip:judy@mcptt.example" affiliated="true" />
  </group>
  <peer domain="police.example" address="sip:127.77.0.20:5060" participating="sip:foreign-participating@police.example" controlling="sip:foreign-controlling@police.example" />
</mcptt-server>

<?xml version="1.0" encoding="UTF-8"?>
<!-- The server behind the core in kamailio.cfg. docs/deployment.md says how to run the two. -->
<mcptt-server version="1" domain="mcptt.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="../mcpttd.xsd">

  <sip>
    <listen address="127.0.0.3" port="5060" transports="udp tcp"/>
    <!-- The core alone. No user has a password here, so no client can go round it. -->
    <trust network="127.0.0.2/32"/>
  </sip>

  <!-- Speech and floor control do not pass through the core: clients must reach this address. -->
  <media address="127.0.0.3" ports="20000-29999"/>
  <admin address="127.0.0.3" port="8080"/>

  <!-- The core lets clients reach the first PSI only, so the two must differ. -->
  <participating psi="sip:participating@mcptt.example"/>
  <controlling psi="sip:controlling@mcptt.example"/>

  <!-- public-id is the identity that the core asserts. A client presents its token in the body of
       REGISTER or PUBLISH. With an identity server, use <tokens> in place of these fixed ones. -->
  <user id="sip:alice@mcptt.example" public-id="sip:alice@ims.example" token="token-alice"/>
  <user id="sip:bob@mcptt.example" public-id="sip:bob@ims.example" token="token-bob"/>
  <user id="sip:carol@mcptt.example" public-id="sip:carol@ims.example" token="token-carol"/>

  <!-- A member calls and is called once its client has affiliated. -->
  <group id="sip:fire@mcptt.example">
    <member id="sip:alice@mcptt.example" priority="9"/>
    <member id="sip:bob@mcptt.example" priority="5"/>
    <member id="sip:carol@mcptt.example" priority="1"/>
  </group>
</mcptt-server>

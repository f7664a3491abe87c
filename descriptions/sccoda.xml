<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by tools/write_descriptions.py. -->
<seiscomp>
  <module name="sccoda" category="Processing" inherit-global-bindings="true">
    <description>Measures the coda amplitude Ac100, and Mw(coda), for the preferred origin of each event.</description>
    <configuration>
      <parameter name="amplitudes" type="list:string" default="Ac100">
        <description>The amplitude types to measure: Ac100, Ac100_3c, or aliases of them. Leave it empty for Mw(coda) alone.</description>
      </parameter>
      <group name="codakc">
        <description>Waiting for data, catching up, and Mw(coda).</description>
        <parameter name="backlog" type="double" unit="h" default="24" range="0:8784">
          <description>On start, sccoda measures the events that happened or changed within this time.</description>
        </parameter>
        <parameter name="firstSpan" type="double" unit="s" default="60" range="0:1000">
          <description>The first Kc waits for the stations whose windows end within this time after the earliest window, and for four stations at least. More distant stations join later.</description>
        </parameter>
        <parameter name="maxDelay" type="double" unit="s" default="15" range="0:600">
          <description>How long a station that lags behind the others is waited for. It joins later if its data come.</description>
        </parameter>
        <parameter name="timeout" type="double" unit="s" default="60" range="1:3600">
          <description>A request that brings no data for this long is closed, and repeated later.</description>
        </parameter>
        <parameter name="maxRequests" type="double" default="8" range="1:100">
          <description>The most connections to the record stream at one time. Events take turns beyond that.</description>
        </parameter>
        <parameter name="maxWitnesses" type="double" default="30" range="0:1000">
          <description>How many of the nearest stations without a P arrival are measured too. They take part in the vote and the outlier check, but get no amplitude.</description>
        </parameter>
        <parameter name="minimumArrivalWeight" type="double" default="0.5" range="0:100">
          <description>The least weight of a P arrival that gets an amplitude. Keep it equal to scmag's.</description>
        </parameter>
        <parameter name="spectraCalibration" type="file">
          <description>A spectral calibration. With one, sccoda also publishes Mw(coda). codakc bind sets it.</description>
        </parameter>
        <parameter name="mwInSummary" type="boolean" default="false">
          <description>Let Mw(coda) enter the summary magnitude M, in place of Mw(Kc). After a change, run codakc install --apply, which adjusts scmag's blacklist.</description>
        </parameter>
        <parameter name="reportFolder" type="string">
          <description>A folder for each event's report pages, which show every record, spectrum and reason.</description>
        </parameter>
      </group>
    </configuration>
    <command-line>
      <group name="Generic">
        <optionReference>generic#help</optionReference>
        <optionReference>generic#version</optionReference>
        <optionReference>generic#config-file</optionReference>
        <optionReference>generic#plugins</optionReference>
        <optionReference>generic#daemon</optionReference>
      </group>
      <group name="Verbosity">
        <optionReference>verbosity#verbosity</optionReference>
        <optionReference>verbosity#v</optionReference>
        <optionReference>verbosity#quiet</optionReference>
        <optionReference>verbosity#syslog</optionReference>
        <optionReference>verbosity#lockfile</optionReference>
        <optionReference>verbosity#console</optionReference>
        <optionReference>verbosity#debug</optionReference>
        <optionReference>verbosity#log-file</optionReference>
      </group>
      <group name="Messaging">
        <optionReference>messaging#user</optionReference>
        <optionReference>messaging#host</optionReference>
        <optionReference>messaging#timeout</optionReference>
        <optionReference>messaging#primary-group</optionReference>
        <optionReference>messaging#subscribe-group</optionReference>
      </group>
      <group name="Database">
        <optionReference>database#database</optionReference>
        <optionReference>database#config-module</optionReference>
        <optionReference>database#inventory-db</optionReference>
      </group>
      <group name="Records">
        <optionReference>records#record-url</optionReference>
        <optionReference>records#record-file</optionReference>
        <optionReference>records#record-type</optionReference>
      </group>
      <group name="Input">
        <option long-flag="ep" argument="file">
          <description>Measure the events of an SCML file, or of standard input for -, and write it to standard output with the amplitudes. Needs no messaging.</description>
        </option>
        <option flag="E" long-flag="event" argument="IDs">
          <description>Measure these events, separated by commas, and end.</description>
        </option>
        <option long-flag="start-time" argument="time">
          <description>Measure the events from this UTC time on, and end.</description>
        </option>
        <option long-flag="end-time" argument="time">
          <description>Measure the events up to this UTC time, and end.</description>
        </option>
        <option long-flag="reprocess">
          <description>Also replace the automatic amplitudes of other modules, such as scamp. An analyst's work is never replaced.</description>
        </option>
      </group>
      <group name="Output">
        <option flag="f" long-flag="formatted">
          <description>Indent the XML that --ep writes.</description>
        </option>
        <option long-flag="test">
          <description>Measure and log, but send nothing.</description>
        </option>
      </group>
    </command-line>
  </module>
</seiscomp>

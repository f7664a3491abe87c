<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by tools/write_descriptions.py. -->
<seiscomp>
  <plugin name="codakc">
    <extends>global</extends>
    <description>Coda amplitude Ac100 and energy class Kc.</description>
    <configuration>
      <group name="codakc">
        <description>The coda class plugin.</description>
        <parameter name="python" type="file" options="execute">
          <description>The Python that has codakc installed. Unset, the one that built the plugin. Another must have the same minor version.</description>
        </parameter>
      </group>
      <extend-struct type="GlobalAmplitudeProfile" match-name="Ac100">
        <description>Coda amplitude reduced to a lapse time of 100 s.</description>
        <parameter name="method" type="string" default="power" values="power,peak">
          <description>The scale: power of vertical velocity at 0.8-1.8 Hz, or peak-to-peak displacement on one component (peak) or on three (peak3c). Here peak3c is the type Ac100_3c.</description>
        </parameter>
        <parameter name="window" type="string" default="auto" values="auto,paper,full">
          <description>paper measures the published window, as early as allowed; full uses all the clean coda. auto takes the one that the calibration records, and paper if it records none.</description>
        </parameter>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="sLagFactor" type="double" range="0:10">
          <description>The coda starts no earlier than ts + factor * (ts - tp). Unset, the calibration decides: 1 on the built-in peak scale (1989); the 1995 paper has 1.5.</description>
        </parameter>
        <parameter name="peakReading" type="string" default="average" values="average,middle,nearest100">
          <description>On the peak scale: the average of a reading every 10 s, one reading in the middle third of the window (1989), or one nearest 100 s (1995). With a fitted calibration, the average is of expected peaks.</description>
        </parameter>
        <parameter name="gainOnly" type="boolean" default="false">
          <description>Take a sensor that has a gain but no response to be flat, instead of rejecting it. Wrong for short-period sensors.</description>
        </parameter>
        <parameter name="trustMetadata" type="boolean" default="false">
          <description>Vouch for the station: use its stated sensitivity, poles and zeros, even if its metadata contradict themselves or the noise. On the command line: --trust-metadata NET.STA.</description>
        </parameter>
        <parameter name="extraWait" type="double" unit="s" default="60" range="0:600">
          <description>How much data scamp requests beyond the first window, in case that window is spoiled or a vote is open. sccoda always reads the whole coda.</description>
        </parameter>
      </extend-struct>
      <extend-struct type="GlobalMagnitudeProfile" match-name="Kc">
        <description>Coda energy class. It is not a magnitude: keep it in scmag's summaryMagnitude.blacklist.</description>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="depthCorrection" type="string" default="catalogue" values="catalogue,source,off">
          <description>catalogue matches the regional catalogue's class; source gives a class free of depth effects; off applies nothing.</description>
        </parameter>
        <parameter name="parabola" type="string" default="continued" values="continued,published">
          <description>Outside the range where the power scale's parabola holds, go on in a straight line (continued) or keep the parabola (published).</description>
        </parameter>
        <parameter name="smallEventCorrection" type="boolean" default="false">
          <description>On the peak scale, allow for the faster decay of events below class 10.</description>
        </parameter>
        <parameter name="convertUncalibrated" type="boolean" default="false">
          <description>Make mb(Kc) or Mw(Kc), which enters M, even for an epicentre outside the calibration's zones.</description>
        </parameter>
      </extend-struct>
      <extend-struct type="GlobalAmplitudeProfile" match-name="Ac100_3c">
        <description>Coda amplitude reduced to a lapse time of 100 s.</description>
        <parameter name="window" type="string" default="auto" values="auto,paper,full">
          <description>paper measures the published window, as early as allowed; full uses all the clean coda. auto takes the one that the calibration records, and paper if it records none.</description>
        </parameter>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="sLagFactor" type="double" range="0:10">
          <description>The coda starts no earlier than ts + factor * (ts - tp). Unset, the calibration decides: 1 on the built-in peak scale (1989); the 1995 paper has 1.5.</description>
        </parameter>
        <parameter name="peakReading" type="string" default="average" values="average,middle,nearest100">
          <description>On the peak scale: the average of a reading every 10 s, one reading in the middle third of the window (1989), or one nearest 100 s (1995). With a fitted calibration, the average is of expected peaks.</description>
        </parameter>
        <parameter name="gainOnly" type="boolean" default="false">
          <description>Take a sensor that has a gain but no response to be flat, instead of rejecting it. Wrong for short-period sensors.</description>
        </parameter>
        <parameter name="trustMetadata" type="boolean" default="false">
          <description>Vouch for the station: use its stated sensitivity, poles and zeros, even if its metadata contradict themselves or the noise. On the command line: --trust-metadata NET.STA.</description>
        </parameter>
        <parameter name="extraWait" type="double" unit="s" default="60" range="0:600">
          <description>How much data scamp requests beyond the first window, in case that window is spoiled or a vote is open. sccoda always reads the whole coda.</description>
        </parameter>
      </extend-struct>
      <extend-struct type="GlobalMagnitudeProfile" match-name="Kc_3c">
        <description>Coda energy class. It is not a magnitude: keep it in scmag's summaryMagnitude.blacklist.</description>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="depthCorrection" type="string" default="catalogue" values="catalogue,source,off">
          <description>catalogue matches the regional catalogue's class; source gives a class free of depth effects; off applies nothing.</description>
        </parameter>
        <parameter name="parabola" type="string" default="continued" values="continued,published">
          <description>Outside the range where the power scale's parabola holds, go on in a straight line (continued) or keep the parabola (published).</description>
        </parameter>
        <parameter name="smallEventCorrection" type="boolean" default="false">
          <description>On the peak scale, allow for the faster decay of events below class 10.</description>
        </parameter>
        <parameter name="convertUncalibrated" type="boolean" default="false">
          <description>Make mb(Kc) or Mw(Kc), which enters M, even for an epicentre outside the calibration's zones.</description>
        </parameter>
      </extend-struct>
    </configuration>
  </plugin>
  <binding name="codakc" module="global">
    <description>Coda class settings.</description>
    <configuration>
      <extend-struct type="GlobalBindingsAmplitudeProfile" match-name="Ac100">
        <description>Coda amplitude reduced to a lapse time of 100 s.</description>
        <parameter name="method" type="string" default="power" values="power,peak">
          <description>The scale: power of vertical velocity at 0.8-1.8 Hz, or peak-to-peak displacement on one component (peak) or on three (peak3c). Here peak3c is the type Ac100_3c.</description>
        </parameter>
        <parameter name="window" type="string" default="auto" values="auto,paper,full">
          <description>paper measures the published window, as early as allowed; full uses all the clean coda. auto takes the one that the calibration records, and paper if it records none.</description>
        </parameter>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="sLagFactor" type="double" range="0:10">
          <description>The coda starts no earlier than ts + factor * (ts - tp). Unset, the calibration decides: 1 on the built-in peak scale (1989); the 1995 paper has 1.5.</description>
        </parameter>
        <parameter name="peakReading" type="string" default="average" values="average,middle,nearest100">
          <description>On the peak scale: the average of a reading every 10 s, one reading in the middle third of the window (1989), or one nearest 100 s (1995). With a fitted calibration, the average is of expected peaks.</description>
        </parameter>
        <parameter name="gainOnly" type="boolean" default="false">
          <description>Take a sensor that has a gain but no response to be flat, instead of rejecting it. Wrong for short-period sensors.</description>
        </parameter>
        <parameter name="trustMetadata" type="boolean" default="false">
          <description>Vouch for the station: use its stated sensitivity, poles and zeros, even if its metadata contradict themselves or the noise. On the command line: --trust-metadata NET.STA.</description>
        </parameter>
        <parameter name="extraWait" type="double" unit="s" default="60" range="0:600">
          <description>How much data scamp requests beyond the first window, in case that window is spoiled or a vote is open. sccoda always reads the whole coda.</description>
        </parameter>
      </extend-struct>
      <extend-struct type="GlobalBindingsMagnitudeProfile" match-name="Kc">
        <description>Coda energy class. It is not a magnitude: keep it in scmag's summaryMagnitude.blacklist.</description>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="deltaSt" type="double" unit="class" range="-3:3">
          <description>The station correction. Unset, it comes from the calibration, or is 0.</description>
        </parameter>
        <parameter name="depthCorrection" type="string" default="catalogue" values="catalogue,source,off">
          <description>catalogue matches the regional catalogue's class; source gives a class free of depth effects; off applies nothing.</description>
        </parameter>
        <parameter name="parabola" type="string" default="continued" values="continued,published">
          <description>Outside the range where the power scale's parabola holds, go on in a straight line (continued) or keep the parabola (published).</description>
        </parameter>
        <parameter name="smallEventCorrection" type="boolean" default="false">
          <description>On the peak scale, allow for the faster decay of events below class 10.</description>
        </parameter>
        <parameter name="convertUncalibrated" type="boolean" default="false">
          <description>Make mb(Kc) or Mw(Kc), which enters M, even for an epicentre outside the calibration's zones.</description>
        </parameter>
      </extend-struct>
      <extend-struct type="GlobalBindingsAmplitudeProfile" match-name="Ac100_3c">
        <description>Coda amplitude reduced to a lapse time of 100 s.</description>
        <parameter name="window" type="string" default="auto" values="auto,paper,full">
          <description>paper measures the published window, as early as allowed; full uses all the clean coda. auto takes the one that the calibration records, and paper if it records none.</description>
        </parameter>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="sLagFactor" type="double" range="0:10">
          <description>The coda starts no earlier than ts + factor * (ts - tp). Unset, the calibration decides: 1 on the built-in peak scale (1989); the 1995 paper has 1.5.</description>
        </parameter>
        <parameter name="peakReading" type="string" default="average" values="average,middle,nearest100">
          <description>On the peak scale: the average of a reading every 10 s, one reading in the middle third of the window (1989), or one nearest 100 s (1995). With a fitted calibration, the average is of expected peaks.</description>
        </parameter>
        <parameter name="gainOnly" type="boolean" default="false">
          <description>Take a sensor that has a gain but no response to be flat, instead of rejecting it. Wrong for short-period sensors.</description>
        </parameter>
        <parameter name="trustMetadata" type="boolean" default="false">
          <description>Vouch for the station: use its stated sensitivity, poles and zeros, even if its metadata contradict themselves or the noise. On the command line: --trust-metadata NET.STA.</description>
        </parameter>
        <parameter name="extraWait" type="double" unit="s" default="60" range="0:600">
          <description>How much data scamp requests beyond the first window, in case that window is spoiled or a vote is open. sccoda always reads the whole coda.</description>
        </parameter>
      </extend-struct>
      <extend-struct type="GlobalBindingsMagnitudeProfile" match-name="Kc_3c">
        <description>Coda energy class. It is not a magnitude: keep it in scmag's summaryMagnitude.blacklist.</description>
        <parameter name="calibration" type="string" default="kamchatka">
          <description>A calibration file, or kamchatka for the built-in one.</description>
        </parameter>
        <parameter name="zone" type="string">
          <description>The zone whose curve reduces the coda. Unset, the epicentre decides. Built in: avacha, kronotsky, kamchatsky, south, north, bering.</description>
        </parameter>
        <parameter name="zoneFile" type="file" options="read">
          <description>Named polygons (GeoJSON or BNA) that replace the calibration's zone outlines.</description>
        </parameter>
        <parameter name="deltaSt" type="double" unit="class" range="-3:3">
          <description>The station correction. Unset, it comes from the calibration, or is 0.</description>
        </parameter>
        <parameter name="depthCorrection" type="string" default="catalogue" values="catalogue,source,off">
          <description>catalogue matches the regional catalogue's class; source gives a class free of depth effects; off applies nothing.</description>
        </parameter>
        <parameter name="parabola" type="string" default="continued" values="continued,published">
          <description>Outside the range where the power scale's parabola holds, go on in a straight line (continued) or keep the parabola (published).</description>
        </parameter>
        <parameter name="smallEventCorrection" type="boolean" default="false">
          <description>On the peak scale, allow for the faster decay of events below class 10.</description>
        </parameter>
        <parameter name="convertUncalibrated" type="boolean" default="false">
          <description>Make mb(Kc) or Mw(Kc), which enters M, even for an epicentre outside the calibration's zones.</description>
        </parameter>
      </extend-struct>
    </configuration>
  </binding>
</seiscomp>

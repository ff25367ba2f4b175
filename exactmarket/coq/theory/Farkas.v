(** Farkas's lemma, and from it Lagrange multipliers for linear programs. Nothing here knows of
    markets, except that bounds are written as a [limit]. *)
From Coq Require Import List.
From ExactMarket Require Export Optimality.

Definition updated {A} (f : nat -> A) (k : nat) (new : A) l := if Nat.eqb l k then new else f l.

Lemma updated_below {A} (f : nat -> A) k new l : (l < k)%nat -> updated f k new l = f l.
Proof. intros. unfold updated. destruct (Nat.eqb_spec l k); [lia|easy]. Qed.

(** Finitely many choices need no axiom. *)
Lemma finite_choice {A} (default : A) (P : nat -> A -> Prop) n :
  (forall i, (i < n)%nat -> exists x, P i x) -> exists f, forall i, (i < n)%nat -> P i (f i).
Proof.
  induction n as [|n IH]; intros Each; [exists (fun _ => default); lia|].
  destruct IH as [f Hf], (Each n) as [x Hx]; auto. exists (updated f n x). intros i Hi.
  unfold updated. destruct (Nat.eqb_spec i n) as [->|]; [auto|apply Hf; lia].
Qed.

Section Vectors.
  Variable n : nat.
  Notation "a · y" := (dot n a y) (at level 35).

  Lemma dot_step a y e d : a · (fun j => y j + e * d j) = a · y + e * a · d.
  Proof. unfold dot. induction n as [|m IH]; simpl; [|rewrite IH]; ring. Qed.

  Lemma dot_scale e a y : (fun j => e * a j) · y = e * a · y.
  Proof. unfold dot. induction n as [|m IH]; simpl; [|rewrite IH]; ring. Qed.

  Lemma dot_same a b y z :
    (forall j, (j < n)%nat -> a j = b j) -> (forall j, (j < n)%nat -> y j = z j) -> a · y = b · z.
  Proof. intros Left Right. apply sum_eq. intros. now rewrite Left, Right. Qed.

  Lemma dot_unit j y : (j < n)%nat -> only j · y = y j.
  Proof. intros Hj. rewrite <- (dot_only n y j Hj). apply sum_eq. intros. ring. Qed.

  Lemma sum_updated K u new g :
    sum (S K) (fun k => updated u K new k * g k) = sum K (fun k => u k * g k) + new * g K.
  Proof.
    simpl. f_equal; [apply sum_eq; intros; now rewrite updated_below|].
    unfold updated. now rewrite Nat.eqb_refl.
  Qed.

  (** [c] is a combination of the rows with no negative weight, or some direction tells it from all
      of those. Stated as this alternative, the lemma needs no excluded middle. *)
  Theorem farkas K : forall (a : nat -> nat -> R) c,
    (exists u, (forall k, 0 <= u k) /\ forall y, c · y = sum K (fun k => u k * a k · y)) \/
    (exists d, (forall k, (k < K)%nat -> 0 <= a k · d) /\ c · d < 0).
  Proof.
    induction K as [|K IH]; intros a c.
    - destruct (Rlt_dec 0 (c · c)) as [|Null].
      + right. exists (fun j => 0 * c j + -1 * c j). split; [lia|].
        rewrite dot_step. replace (c · (fun j => 0 * c j)) with 0; [lra|].
        rewrite <- (sum_zero n) at 1. apply sum_eq. intros. ring.
      + left. exists (fun _ => 0). split; [intros; lra|]. intros y. simpl.
        rewrite <- (sum_zero n). apply sum_eq. intros j Hj.
        destruct (Req_dec (c j) 0) as [->|]; [ring|]. destruct Null.
        apply sum_positive with j; intros; auto; nra.
    - destruct (IH a c) as [(u & Signs & Sum)|(d & Rows & Descent)].
      { left. exists (updated u K 0).
        split; [intros k; unfold updated; destruct (_ =? _); auto; lra|].
        intros y. rewrite sum_updated, Sum. ring. }
      destruct (Rle_dec 0 (a K · d)) as [|Crosses].
      { right. exists d. split; auto. intros k Hk. destruct (Nat.eq_dec k K) as [->|]; auto.
        apply Rows. lia. }
      (* Project along [d] onto the plane of the last row. *)
      pose (slope b := - (b · d) / a K · d).
      pose (projected b j := b j + slope b * a K j).
      destruct (IH (fun k => projected (a k)) (projected c))
        as [(u & Signs & Sum)|(e & Rows' & Descent')].
      + pose (rest := sum K (fun k => u k * a k · d)).
        assert (0 <= rest).
        { rewrite <- (sum_zero K). apply sum_le. intros. apply Rmult_le_pos; auto. }
        left. exists (updated u K ((rest - c · d) / - a K · d)). split.
        * intros k. unfold updated. destruct (_ =? _); auto. apply Rlt_le, Rdiv_lt_0_compat; lra.
        * intros y. specialize (Sum y). unfold projected in Sum. rewrite dot_linear in Sum.
          rewrite (sum_eq _ _ (fun k =>
            1 * (u k * a k · y) + - a K · y / a K · d * (u k * a k · d))),
            sum_linear in Sum by (intros; rewrite dot_linear; unfold slope; field; lra).
          rewrite sum_updated. fold rest in Sum. apply Rplus_eq_reg_r with (slope c * a K · y).
          rewrite Sum. unfold slope. field. lra.
      + pose (moved j := e j + - (a K · e) / a K · d * d j).
        assert (Same : forall b, b · moved = projected b · e).
        { intros. unfold moved, projected, slope. rewrite dot_step, dot_linear. field. lra. }
        right. exists moved. split; [|now rewrite Same]. intros k Hk.
        destruct (Nat.eq_dec k K) as [->|]; [|rewrite Same; apply Rows'; lia].
        unfold moved. rewrite dot_step. right. field. lra.
  Qed.

  (** A short enough step keeps every slack from falling below 0, if none that is 0 falls at all. *)
  Lemma short_step K (slack change : nat -> R) :
    (forall k, (k < K)%nat -> 0 < slack k \/ slack k = 0 /\ 0 <= change k) ->
    exists e, 0 < e /\ forall k, (k < K)%nat -> 0 <= slack k + e * change k.
  Proof.
    induction K as [|K IH]; intros Each; [exists 1; split; [lra|lia]|].
    destruct IH as (e & He & Kept); [auto|].
    destruct (Rle_dec 0 (slack K + e * change K)) as [|Passed].
    { exists e. split; auto. intros k Hk. destruct (Nat.eq_dec k K) as [->|]; auto. apply Kept.
      lia. }
    assert (0 < slack K /\ change K < 0) as [] by (destruct (Each K); [lia|nra..]).
    pose (less := slack K / - change K).
    assert (0 < less) by (apply Rdiv_lt_0_compat; lra).
    assert (slack K + less * change K = 0) by (unfold less; field; lra).
    assert (less < e) by nra.
    exists less. split; auto. intros k Hk. destruct (Nat.eq_dec k K) as [->|]; [lra|].
    specialize (Kept k ltac:(lia)). specialize (Each k Hk). destruct (Rle_dec 0 (change k)); nra.
  Qed.

  Definition minimises (Q : (nat -> R) -> Prop) c x := Q x /\ forall y, Q y -> c · x <= c · y.

  Lemma minimises_same (Q Q' : (nat -> R) -> Prop) c c' x :
    (forall y, Q y <-> Q' y) -> (forall j, c j = c' j) -> minimises Q c x -> minimises Q' c' x.
  Proof.
    intros Sets Costs [Hx Least]. split; [now apply Sets|]. intros y Hy%Sets.
    rewrite <- (dot_same c c' x x), <- (dot_same c c' y y); auto.
  Qed.

  (** At a minimum, the cost is a combination of the rows that are tight. *)
  Theorem complementary_slackness K a b c x :
    minimises (fun y => forall k, (k < K)%nat -> b k <= a k · y) c x ->
    exists u, (forall k, 0 <= u k /\ (u k = 0 \/ a k · x = b k)) /\
              forall y, c · y = sum K (fun k => u k * a k · y).
  Proof.
    intros [Hx Least]. pose (tight k := if Req_EM_T (a k · x) (b k) then 1 else 0).
    destruct (farkas K (fun k j => tight k * a k j) c) as [(u & Signs & Sum)|(d & Rows & Descent)].
    - exists (fun k => u k * tight k). split.
      + intros k. specialize (Signs k). unfold tight. destruct Req_EM_T; lra.
      + intros y. rewrite Sum. apply sum_eq. intros. rewrite dot_scale. ring.
    - destruct (short_step K (fun k => a k · x - b k) (fun k => a k · d)) as (e & He & Kept).
      { intros k Hk. specialize (Rows k Hk). specialize (Hx k Hk). rewrite dot_scale in Rows.
        unfold tight in Rows. destruct Req_EM_T; lra. }
      enough (c · x <= c · x + e * c · d) by nra.
      rewrite <- dot_step. apply Least. intros k Hk%Kept. rewrite dot_step. lra.
  Qed.

  (** * Polyhedra *)

  Definition polyhedral (Q : (nat -> R) -> Prop) :=
    exists rows, forall y, Q y <-> Forall (fun row => snd row <= fst row · y) rows.

  Lemma polyhedral_same (Q Q' : (nat -> R) -> Prop) :
    (forall y, Q y <-> Q' y) -> polyhedral Q -> polyhedral Q'.
  Proof. intros Same [rows Rows]. exists rows. intros y. now rewrite <- Same. Qed.

  Lemma polyhedral_space : polyhedral (fun _ => True).
  Proof. exists nil. split; auto. Qed.

  Lemma polyhedral_both Q Q' : polyhedral Q -> polyhedral Q' -> polyhedral (fun y => Q y /\ Q' y).
  Proof. intros [l Hl] [r Hr]. exists (l ++ r). intros y. now rewrite Forall_app, Hl, Hr. Qed.

  (** One side of a limit: with [sign] 1 it is a minimum, and with -1 a maximum. *)
  Definition beyond sign (bound : option R) amount :=
    forall b, bound = Some b -> sign * b <= sign * amount.

  Lemma within_sides l amount :
    within l amount <-> beyond 1 (minimum l) amount /\ beyond (-1) (maximum l) amount.
  Proof. split; (intros [Low High]; split; [intros b ?%Low|intros b ?%High]; lra). Qed.

  Lemma polyhedral_beyond sign bound a : polyhedral (fun y => beyond sign bound (a · y)).
  Proof.
    destruct bound as [b|]; [|exists nil; split; easy || auto].
    exists ((fun j => sign * a j, sign * b) :: nil). intros y. rewrite Forall_cons_iff. simpl.
    rewrite dot_scale. split; [auto|]. now intros [? _] ? [= <-].
  Qed.

  Lemma polyhedral_within l a : polyhedral (fun y => within l (a · y)).
  Proof.
    eapply polyhedral_same; [symmetry; apply within_sides|].
    apply polyhedral_both; apply polyhedral_beyond.
  Qed.

  Definition all_within K (l : nat -> limit) (a : nat -> nat -> R) y :=
    forall k, (k < K)%nat -> within (l k) (a k · y).

  Lemma all_within_next K l a y :
    all_within (S K) l a y <-> all_within K l a y /\ within (l K) (a K · y).
  Proof.
    unfold all_within. split; [auto|]. intros [Before Last] k Hk.
    destruct (Nat.eq_dec k K) as [->|]; auto. apply Before. lia.
  Qed.

  Lemma polyhedral_all K l a : polyhedral (all_within K l a).
  Proof.
    induction K as [|K IH]; [exists nil; split; easy || auto|].
    eapply polyhedral_same; [symmetry; apply all_within_next|].
    apply polyhedral_both; auto using polyhedral_within.
  Qed.

  (** * A multiplier in place of a constraint *)

  Lemma lagrange_beyond Q sign bound a c x :
    polyhedral Q -> minimises (fun y => Q y /\ beyond sign bound (a · y)) c x ->
    exists u, 0 <= u /\ (u * sign = 0 \/ bound = Some (a · x)) /\
              minimises Q (fun j => c j + - (u * sign) * a j) x.
  Proof.
    intros [rows Rows] Least. destruct bound as [b|].
    2: { exists 0. split; [lra|split; [lra|]]. revert Least.
         apply minimises_same; [easy|intros; ring]. }
    pose (last := (fun j => sign * a j, sign * b)). pose (row k := nth k rows last).
    assert (Last : row (length rows) = last) by now apply nth_overflow.
    assert (Each : forall y, Q y <-> forall k,
      (k < length rows)%nat -> snd (row k) <= fst (row k) · y).
    { intros y. rewrite Rows, Forall_nth. split; [intros All k Hk; now apply All|].
      intros All k d Hk. rewrite (nth_indep _ d last Hk). now apply All. }
    destruct (complementary_slackness (S (length rows)) (fun k => fst (row k)) (fun k =>
      snd (row k)) c x)
      as (u & Signs & Sum).
    { revert Least. apply minimises_same; [|easy]. intros y. rewrite Each. split.
      - intros [Before Bound] k Hk.
        destruct (Nat.eq_dec k (length rows)) as [->|]; [|apply Before; lia].
        rewrite Last. simpl. rewrite dot_scale. now apply Bound.
      - intros All. split; [auto|]. intros ? [= <-]. specialize (All (length rows) (le_n _)).
        rewrite Last in All. now rewrite <- dot_scale. }
    exists (u (length rows)). split; [apply Signs|split; [|split; [apply Least|]]].
    - destruct (Signs (length rows)) as [_ [->|Tight]]; [lra|].
      rewrite Last in Tight. simpl in Tight. rewrite dot_scale in Tight.
      destruct (Req_dec sign 0) as [->|]; [lra|]. right. f_equal.
      now apply Rmult_eq_reg_l with sign.
    - intros y Hy. rewrite !dot_linear, !Sum. simpl. rewrite Last. simpl. rewrite !dot_scale.
      enough (sum (length rows) (fun k => u k * fst (row k) · x)
              <= sum (length rows) (fun k => u k * fst (row k) · y)) by lra.
      apply sum_le. intros k Hk. pose proof (proj1 (Each y) Hy k Hk).
      destruct (Signs k) as [? [->| ->]]; nra.
  Qed.

  Theorem lagrange Q l a c x :
    polyhedral Q -> minimises (fun y => Q y /\ within l (a · y)) c x ->
    exists price, justified l (a · x) price /\ minimises Q (fun j => c j + price * a j) x.
  Proof.
    intros Polyhedral Least.
    destruct (lagrange_beyond (fun y => Q y /\ beyond 1 (minimum l) (a · y)) (-1) (maximum l) a c x)
      as (u & ? & Full & Rest).
    - apply polyhedral_both; auto using polyhedral_beyond.
    - revert Least. apply minimises_same; [|easy]. intros y. rewrite within_sides. tauto.
    - apply lagrange_beyond in Rest as (v & ? & Scarce & Rest); auto. exists (u - v). split.
      + split; intros; [destruct Full|destruct Scarce]; auto; lra.
      + revert Rest. apply minimises_same; [easy|intros; ring].
  Qed.

  Theorem lagrange_all Q K l a : forall c x,
    polyhedral Q -> minimises (fun y => Q y /\ all_within K l a y) c x ->
    exists price, (forall k, (k < K)%nat -> justified (l k) (a k · x) (price k)) /\
                  minimises Q (fun j => c j + sum K (fun k => price k * a k j)) x.
  Proof.
    induction K as [|K IH]; intros c x Polyhedral Least.
    - exists (fun _ => 0). split; [lia|]. revert Least.
      apply minimises_same; [easy|intros; simpl; ring].
    - destruct (lagrange (fun y => Q y /\ all_within K l a y) (l K) (a K) c x)
        as (last & Last & Rest).
      + apply polyhedral_both; auto using polyhedral_all.
      + revert Least. apply minimises_same; [|easy]. intros y. rewrite all_within_next. tauto.
      + apply IH in Rest as (price & Before & Rest); auto. exists (updated price K last). split.
        * intros k Hk. unfold updated. destruct (Nat.eqb_spec k K) as [->|]; auto. apply Before.
          lia.
        * revert Rest. apply minimises_same; [easy|]. intros j. rewrite sum_updated. ring.
  Qed.

  (** With no constraint left, the cost is 0. *)
  Lemma unconstrained c x j : minimises (fun _ => True) c x -> (j < n)%nat -> c j = 0.
  Proof.
    intros [_ Least] Hj. specialize (Least (fun k => x k + - c j * only j k) I).
    rewrite dot_step, dot_only in Least by assumption. nra.
  Qed.
End Vectors.
